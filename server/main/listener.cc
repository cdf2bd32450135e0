#include "server/main/listener.h"

#include <grpc/support/log.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/grpcpp.h>
#include <spdlog/spdlog.h>

#include "core/base/status.h"
#include "server/access/tls.h"

namespace headwater::server {
namespace {

// Room for the largest spec, as text.
constexpr int kLargestRequestBytes = 13 << 20;

void LogForGrpc(gpr_log_func_args* line) {
  spdlog::log(line->severity == GPR_LOG_SEVERITY_ERROR ? spdlog::level::warn : spdlog::level::debug,
              "gRPC: {}", line->message);
}

}  // namespace

absl::StatusOr<Listener> Listen(Endpoint endpoint, const Settings& settings,
                                const std::vector<grpc::Service*>& services) {
  HW_ASSIGN_OR_RETURN(
      const auto credentials,
      ServerCredentials({settings.tls_cert, settings.tls_key, settings.tls_client_ca}));
  gpr_set_log_function(LogForGrpc);
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();

  grpc::ServerBuilder builder;
  builder.AddListeningPort(endpoint.ToString(), credentials, &endpoint.port);
  // Two servers on one port would share its callers without a word.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // gRPC clients look a name up again only when they reconnect. The grace also ends stalled calls.
  const int age_ms = settings.max_connection_age_seconds * 1000;
  builder.AddChannelArgument(GRPC_ARG_MAX_CONNECTION_AGE_MS, age_ms);
  builder.AddChannelArgument(GRPC_ARG_MAX_CONNECTION_AGE_GRACE_MS, age_ms);
  builder.SetMaxReceiveMessageSize(kLargestRequestBytes);
  // Threads beyond the limit on calls are there to refuse, and to answer health checks.
  builder.SetResourceQuota(grpc::ResourceQuota().SetMaxThreads(settings.max_calls + 256));
  // Idle threads are kept, so that a call does not pay for starting one.
  builder.SetSyncServerOption(grpc::ServerBuilder::MAX_POLLERS, 8);
  for (grpc::Service* service : services) builder.RegisterService(service);

  std::unique_ptr<grpc::Server> server = builder.BuildAndStart();
  if (server == nullptr) {
    return absl::UnavailableError(absl::StrCat("--listen: cannot listen on ", settings.listen,
                                               "; the address is in use, or is not this host's"));
  }
  return Listener{std::move(server), std::move(endpoint)};
}

}  // namespace headwater::server
