#include "client/src/remote/channel.h"

#include <grpcpp/grpcpp.h>

#include <cstdlib>
#include <random>

#include "client/src/remote/address.h"
#include "client/src/remote/settings.h"

namespace headwater::internal {
namespace {

constexpr int kPingAfterMilliseconds = 3000;
// While the program computes, gRPC 1.51 looks at its sockets only every 5 s.
constexpr int kPingTimeoutMilliseconds = 5500;

// Empty leaves them to gRPC, which reads its own variable or else the system's file.
absl::StatusOr<std::string> TrustedRoots(const ClientOptions& options) {
  const char* const bundle = std::getenv("SSL_CERT_FILE");
  if (options.tls_ca.empty() && bundle != nullptr &&
      std::getenv("GRPC_DEFAULT_SSL_ROOTS_FILE_PATH") == nullptr) {
    return ReadSetting("SSL_CERT_FILE", bundle);
  }
  return ReadSetting("tls_ca", options.tls_ca);
}

// In gRPC 1.51 the other policy takes a name's first address, and waits there if it is frozen. This
// one starts at rand(), which is the same in every process unless it is moved on.
void GoRoundFromARandomAddress(grpc::ChannelArguments& arguments) {
  arguments.SetLoadBalancingPolicyName("round_robin");
  for (unsigned skips = std::random_device()() % 1024; skips > 0; --skips) std::rand();
}

}  // namespace

absl::StatusOr<std::shared_ptr<grpc::ChannelCredentials>> CredentialsFor(
    const ClientOptions& options) {
  if (!options.tls) return grpc::InsecureChannelCredentials();
  const absl::StatusOr<std::string> roots = TrustedRoots(options);
  const absl::StatusOr<std::string> key = ReadSetting("tls_key", options.tls_key);
  const absl::StatusOr<std::string> chain = ReadSetting("tls_cert", options.tls_cert);
  for (const auto* file : {&roots, &key, &chain}) {
    if (!file->ok()) return file->status();
  }
  return grpc::SslCredentials({*roots, *key, *chain});
}

std::shared_ptr<grpc::Channel> NewChannel(
    const std::string& address, const std::shared_ptr<grpc::ChannelCredentials>& credentials,
    bool pings) {
  grpc::ChannelArguments arguments;
  if (MayBeSeveral(address)) GoRoundFromARandomAddress(arguments);
  // The name that a certificate must cover. gRPC's own choice has changed between releases.
  if (!SocketPathOf(address).empty()) arguments.SetString(GRPC_ARG_DEFAULT_AUTHORITY, "localhost");
  arguments.SetMaxReceiveMessageSize(96 << 20);  // The largest served variate has 80 MB.
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1000);
  arguments.SetInt(GRPC_ARG_DNS_MIN_TIME_BETWEEN_RESOLUTIONS_MS, 1000);
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, ProxyVariableFor(address).empty() ? 0 : 1);
  if (pings) {
    // Only while a call is open, so an idle worker sends none.
    arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, kPingAfterMilliseconds);
    arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, kPingTimeoutMilliseconds);
    arguments.SetInt("grpc.http2.ping_timeout_ms", kPingTimeoutMilliseconds);  // In newer gRPC.
    arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  }
  return grpc::CreateCustomChannel(TargetOf(address), credentials, arguments);
}

}  // namespace headwater::internal
