#include "client/src/remote/connection.h"

#include <grpcpp/grpcpp.h>

#include <cstdlib>
#include <random>

#include "absl/strings/str_cat.h"
#include "client/src/remote/attempt.h"
#include "client/src/remote/channel.h"
#include "client/src/remote/remote_draw.h"
#include "client/src/remote/reply_checks.h"
#include "client/src/remote/retry.h"
#include "client/src/remote/settings.h"
#include "core/base/locks.h"

namespace headwater::internal {
namespace {

absl::Status ForkedError() {
  return absl::FailedPreconditionError(
      "client: the parent process used gRPC before fork(), which gRPC does not survive; fork "
      "before connecting, or start workers with exec");
}

// gRPC allocates each reply afresh, and glibc hands the freed heap back to the system each time,
// which costs a page fault for every 512 values. It stops once the program has freed one large
// block (see M_MMAP_THRESHOLD in mallopt(3)), and this leaves a host's own settings alone.
void KeepRepliesOnTheHeap() {
  void* volatile block = std::malloc(8 * kLargestUnaryBytes);
  std::free(block);
}

}  // namespace

absl::StatusOr<std::shared_ptr<Connection>> Connection::Open(ClientOptions options) {
  static const ForkGuard kFirstUse;
  if (kFirstUse.inherited()) return ForkedError();
  if (absl::Status status = CompleteOptions(options); !status.ok()) return status;
  const auto addresses = SplitAddresses(options.server);
  if (!addresses.ok()) return addresses.status();
  const auto credentials = CredentialsFor(options);
  if (!credentials.ok()) return credentials.status();

  KeepRepliesOnTheHeap();
  auto connection = LeakedAcrossFork(new Connection(std::move(options)));
  connection->addresses_ = *addresses;
  connection->credentials_ = *credentials;
  // Workers that are all given the same list still spread over it.
  connection->in_use_ = std::random_device()() % addresses->size();
  return connection;
}

absl::Status Connection::Call(absl::string_view method, const google::protobuf::Message& request,
                              google::protobuf::Message& response) {
  if (absl::Status status = CheckNotForked(); !status.ok()) return status;
  if (absl::Status status = CheckRequestSize(request); !status.ok()) return status;
  for (Retry retry(*this);;) {
    Attempt attempt(retry, method, request, Attempt::Kind::kUnary);
    absl::StatusOr<grpc::ByteBuffer> reply = attempt.Receive();
    if (reply.ok()) {
      const absl::Status parsed = Deserialise(*reply, response);
      return parsed.ok() ? CheckReply(request, response) : parsed;
    }
    if (absl::Status fatal = attempt.Recover(reply.status()); !fatal.ok()) return fatal;
  }
}

std::unique_ptr<PendingDraw> Connection::StartDraw(const DescriptorPtr& stream,
                                                   v1::DrawRequest request, DrawMode mode) {
  constexpr uint64_t kFewValues = 1000;
  constexpr uint64_t kManyDraws = 1000;
  if (mode.request_id.empty() && request.count() < kFewValues && ++small_draws_ == kManyDraws) {
    Warn(absl::StrCat(kManyDraws, " small draws have each waited for the server; compute=local ",
                      "makes the same values in this process, and a column of parameters takes one "
                      "call"));
  }
  return StartRemoteDraw(*this, stream, std::move(request), std::move(mode));
}

absl::StatusOr<v1::AddressOfResponse> Connection::AddressOf(const DescriptorPtr& /*stream*/,
                                                            const v1::AddressOfRequest& request) {
  v1::AddressOfResponse response;
  if (absl::Status status = Call("StreamService/AddressOf", request, response); !status.ok())
    return status;
  return response;
}

void Connection::Prepare(grpc::ClientContext& context) const {
  if (!options_.token.empty()) context.AddMetadata("authorization", "Bearer " + options_.token);
}

std::shared_ptr<grpc::Channel> Connection::ChannelTo(size_t address) {
  const MutexLock lock(channels_mutex_);
  std::shared_ptr<grpc::Channel>& channel = channels_[address];
  if (channel == nullptr) channel = NewChannel(addresses_[address], credentials_, pings_);
  return channel;
}

void Connection::Discard(size_t address, const std::shared_ptr<grpc::Channel>& failed) {
  const MutexLock lock(channels_mutex_);
  // Another thread may have replaced it already.
  if (channels_[address] == failed) channels_.erase(address);
}

void Connection::StopPings() {
  const MutexLock lock(channels_mutex_);
  if (std::exchange(pings_, false)) channels_.clear();
}

absl::Status Connection::CheckNotForked() const {
  return fork_guard_.inherited() ? ForkedError() : absl::OkStatus();
}

}  // namespace headwater::internal
