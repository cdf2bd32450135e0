#include "client/src/remote/connection.h"

#include <grpcpp/grpcpp.h>

#include <cstdlib>
#include <random>

#include "absl/strings/match.h"
#include "client/src/remote/attempt.h"
#include "client/src/remote/remote_draw.h"
#include "client/src/remote/retry.h"
#include "client/src/remote/settings.h"

namespace headwater::internal {
namespace {

absl::Status ForkedError() {
  return absl::FailedPreconditionError(
      "client: the parent process used gRPC before fork(), which gRPC does not survive; fork "
      "before connecting, or start workers with exec");
}

absl::StatusOr<std::shared_ptr<grpc::ChannelCredentials>> CredentialsFor(
    const ClientOptions& options) {
  if (!options.tls) return grpc::InsecureChannelCredentials();
  const absl::StatusOr<std::string> roots = ReadSetting("tls_ca", options.tls_ca);
  const absl::StatusOr<std::string> key = ReadSetting("tls_key", options.tls_key);
  const absl::StatusOr<std::string> chain = ReadSetting("tls_cert", options.tls_cert);
  for (const auto* file : {&roots, &key, &chain}) {
    if (!file->ok()) return file->status();
  }
  return grpc::SslCredentials({*roots, *key, *chain});
}

grpc::ChannelArguments ArgumentsFor(absl::string_view address) {
  grpc::ChannelArguments arguments;
  // A DNS name may stand for many replicas.
  arguments.SetLoadBalancingPolicyName("round_robin");
  arguments.SetMaxReceiveMessageSize(96 << 20);  // The largest served variate has 80 MB.
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1000);
  arguments.SetInt(GRPC_ARG_DNS_MIN_TIME_BETWEEN_RESOLUTIONS_MS, 1000);
  for (const absl::string_view loopback : {"127.", "localhost:", "[::1]:"}) {
    if (absl::StartsWith(address, loopback)) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  }
  return arguments;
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
  for (const std::string& address : *addresses) {
    connection->channels_.push_back(
        grpc::CreateCustomChannel(address, *credentials, ArgumentsFor(address)));
  }
  // Workers that are all given the same list still spread over it.
  connection->in_use_ = std::random_device()() % addresses->size();
  return connection;
}

absl::Status Connection::Call(absl::string_view method, const google::protobuf::Message& request,
                              google::protobuf::Message& response) {
  if (absl::Status status = CheckNotForked(); !status.ok()) return status;
  if (absl::Status status = CheckRequestSize(request); !status.ok()) return status;
  for (Retry retry(*this);;) {
    Attempt attempt(*this, method, request, Attempt::Kind::kUnary);
    absl::StatusOr<grpc::ByteBuffer> reply = attempt.Receive();
    if (reply.ok()) return Deserialise(*reply, response);
    absl::Status fatal = retry.After(reply.status(), attempt.channel());
    if (!fatal.ok()) return fatal;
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

void Connection::FailOver(const grpc::Channel* failed) {
  size_t index = in_use_;
  if (channels_[index].get() == failed) {
    in_use_.compare_exchange_strong(index, (index + 1) % channels_.size());
  }
}

absl::Status Connection::CheckNotForked() const {
  return fork_guard_.inherited() ? ForkedError() : absl::OkStatus();
}

}  // namespace headwater::internal
