#include "server/main/listener.h"

#include <grpcpp/grpcpp.h>

#include <algorithm>

#include "core/base/status.h"
#include "server/access/tls.h"
#include "server/main/grpc_log.h"

namespace headwater::server {
namespace {

// Room for the largest spec, as text.
constexpr int kLargestRequestBytes = 13 << 20;

void Configure(const Settings& settings, grpc::ServerBuilder& builder) {
  // gRPC clients look a name up again only when they reconnect. The grace also ends stalled calls.
  const int age_ms = settings.max_connection_age_seconds * 1000;
  builder.AddChannelArgument(GRPC_ARG_MAX_CONNECTION_AGE_MS, age_ms);
  builder.AddChannelArgument(GRPC_ARG_MAX_CONNECTION_AGE_GRACE_MS, age_ms);
  // The calls of a peer that has vanished hold memory, and its connection a descriptor.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 30'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 30'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  // Clients ping to find out whether this server is frozen.
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 1000);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PING_STRIKES, 0);
  // Gauging a connection's bandwidth costs a ping for each call of a crowd. Without it, gRPC takes
  // 1 MiB of a request in each round trip, whatever window it is given.
  builder.AddChannelArgument(GRPC_ARG_HTTP2_BDP_PROBE, settings.distant_clients ? 1 : 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_FRAME_SIZE, 1 << 20);
  builder.AddChannelArgument(GRPC_ARG_ENABLE_CHANNELZ, 0);
  builder.SetMaxReceiveMessageSize(kLargestRequestBytes);
}

// Gives a function that hands a connected socket to the server, once that is built.
std::function<void(int)> AddDoor(grpc::ServerBuilder& builder,
                                 std::shared_ptr<grpc::ServerCredentials> credentials) {
  using Door = grpc::experimental::ExternalConnectionAcceptor;
  using Type = grpc::ServerBuilder::experimental_type::ExternalConnectionType;
  const std::shared_ptr<Door> door =
      builder.experimental().AddExternalConnectionAcceptor(Type::FROM_FD, std::move(credentials));
  return [door](int descriptor) {
    Door::NewConnectionParameters connection;
    connection.fd = descriptor;
    // New gRPC drops a connection that names no listener, though it makes no use of the name.
    connection.listener_fd = descriptor;
    door->HandleNewConnection(&connection);
  };
}

}  // namespace

absl::StatusOr<std::unique_ptr<Listener>> Listener::Start(std::vector<Endpoint> endpoints,
                                                          const Settings& settings,
                                                          Dispatcher& dispatcher,
                                                          Metrics& metrics) {
  HW_ASSIGN_OR_RETURN(
      const auto credentials,
      ServerCredentials({settings.tls_cert, settings.tls_key, settings.tls_client_ca}));
  std::unique_ptr<Listener> listener(new Listener(dispatcher));
  std::vector<ListeningSockets> listening;
  for (Endpoint& endpoint : endpoints) {
    // To gRPC's users, either name for every address means both kinds.
    const Endpoint bound = endpoint.host == "0.0.0.0" ? Endpoint{"::", endpoint.port} : endpoint;
    HW_ASSIGN_OR_RETURN(ListeningSockets opened, ListeningSockets::Open("--listen", bound));
    endpoint.port = opened.port();
    absl::StrAppend(&listener->addresses_, listening.empty() ? "" : ",", endpoint.ToString());
    listener->probes_.emplace_back(opened.sockets().front().descriptor);
    listening.push_back(std::move(opened));
  }

  AdoptGrpcLog();
  grpc::ServerBuilder builder;
  Configure(settings, builder);
  const auto serve = AddDoor(builder, credentials);
  const auto serve_plainly = AddDoor(builder, grpc::InsecureServerCredentials());
  dispatcher.Register(builder);
  std::unique_ptr<grpc::Server> server = builder.BuildAndStart();
  if (server == nullptr) return absl::InternalError("gRPC did not start");
  dispatcher.Start();

  listener->server_ = std::move(server);
  const auto take_probe = [&probes = listener->probes_, serve_plainly](int descriptor) {
    const auto made = [descriptor](const SelfProbe& probe) { return probe.Made(descriptor); };
    if (std::ranges::none_of(probes, made)) return false;
    serve_plainly(descriptor);
    return true;
  };
  listener->acceptor_ =
      std::make_unique<Acceptor>(std::move(listening), take_probe, serve, metrics);
  return listener;
}

absl::Status Listener::Probe() {
  absl::Status status;
  for (SelfProbe& probe : probes_) status.Update(probe.Check());
  return status;
}

void Listener::Stop(std::chrono::seconds drain) {
  if (server_ == nullptr) return;
  acceptor_.reset();
  server_->Shutdown(std::chrono::system_clock::now() + drain);
  dispatcher_.Stop();
  server_.reset();
}

}  // namespace headwater::server
