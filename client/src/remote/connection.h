#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "client/src/transport.h"
#include "headwater/client_options.h"
#include "headwater/internal/fork_guard.h"

namespace grpc {
class Channel;
class ChannelCredentials;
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

  // Adds the token to a call.
  void Prepare(grpc::ClientContext& context) const;

  // Addresses are known by their index. New calls start at the one in use.
  const std::vector<std::string>& addresses() const { return addresses_; }
  size_t in_use() const { return in_use_; }
  void Use(size_t address) { in_use_ = address; }

  std::shared_ptr<grpc::Channel> ChannelTo(size_t address);
  // Later calls get a new channel, which looks the name up again and makes new connections.
  void Discard(size_t address, const std::shared_ptr<grpc::Channel>& failed);
  // For a server that hangs up on those who ping it.
  void StopPings();

  // Whether a server has ever been reached: one that was there is worth waiting for.
  bool reached() const { return reached_; }
  void NoteReached() { reached_ = true; }

  void WarnOfWait(const std::string& warning) {
    if (!warned_of_wait_.exchange(true)) Warn(warning);
  }

  // An error in a forked child, which must not touch gRPC.
  absl::Status CheckNotForked() const;

 private:
  explicit Connection(ClientOptions options)
      : Transport(options.on_warning), options_(std::move(options)) {}

  ClientOptions options_;
  std::vector<std::string> addresses_;
  std::shared_ptr<grpc::ChannelCredentials> credentials_;
  absl::Mutex channels_mutex_;
  std::map<size_t, std::shared_ptr<grpc::Channel>> channels_ ABSL_GUARDED_BY(channels_mutex_);
  bool pings_ ABSL_GUARDED_BY(channels_mutex_) = true;
  std::atomic<size_t> in_use_ = 0;
  std::atomic<bool> reached_ = false;
  std::atomic<bool> warned_of_wait_ = false;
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
