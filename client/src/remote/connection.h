#pragma once

#include <atomic>
#include <memory>
#include <string>
#include <vector>

#include "client/src/transport.h"
#include "headwater/client_options.h"
#include "headwater/internal/fork_guard.h"

namespace grpc {
class Channel;
class ClientContext;
}  // namespace grpc

namespace headwater::internal {

// The transport over gRPC: a channel to each address, of which one is in use at a time.
class Connection final : public Transport {
 public:
  static absl::StatusOr<std::shared_ptr<Connection>> Open(ClientOptions options);

  // A method with a leading slash is a full path, outside headwater.v1.
  absl::Status Call(absl::string_view method, const google::protobuf::Message& request,
                    google::protobuf::Message& response) override;
  std::unique_ptr<PendingDraw> StartDraw(const DescriptorPtr& stream, v1::DrawRequest request,
                                         DrawMode mode) override;
  absl::StatusOr<v1::AddressOfResponse> AddressOf(const DescriptorPtr& stream,
                                                  const v1::AddressOfRequest& request) override;
  bool draws_remotely() const override { return true; }
  absl::StatusOr<v1::SeedExport> Export(const std::string& id) override;
  absl::StatusOr<v1::ImportSeedResponse> Import(const v1::SeedExport& whole) override;

  // With the environment's settings filled in.
  const ClientOptions& options() const { return options_; }

  // The channel in use, and the token for a call on it.
  const std::shared_ptr<grpc::Channel>& channel() const { return channels_[in_use_]; }
  void Prepare(grpc::ClientContext& context) const;

  // Moves to the next address, unless another thread has already left this one.
  void FailOver(const grpc::Channel* failed);
  size_t addresses() const { return channels_.size(); }

  // Whether a call has ever succeeded: a server that was there is worth waiting for.
  bool answered() const { return answered_; }
  void NoteAnswer() { answered_ = true; }

  // An error in a forked child, which must not touch gRPC.
  absl::Status CheckNotForked() const;

 private:
  explicit Connection(ClientOptions options)
      : Transport(options.on_warning), options_(std::move(options)) {}

  ClientOptions options_;
  std::vector<std::shared_ptr<grpc::Channel>> channels_;
  std::atomic<size_t> in_use_ = 0;
  std::atomic<bool> answered_ = false;
  std::atomic<uint64_t> small_draws_ = 0;
  ForkGuard fork_guard_;
};

// Shares an object that holds something of gRPC's. A forked child leaks it, since giving it back
// there can hang.
template <typename T>
std::shared_ptr<T> LeakedAcrossFork(T* object) {
  return {object, [guard = ForkGuard()](T* owned) {
            if (!guard.inherited()) delete owned;
          }};
}

}  // namespace headwater::internal
