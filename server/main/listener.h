#pragma once

#include <grpcpp/server.h>

#include <chrono>
#include <memory>

#include "absl/status/statusor.h"
#include "server/access/endpoint.h"
#include "server/main/acceptor.h"
#include "server/main/self_probe.h"
#include "server/main/settings.h"
#include "server/rpc/dispatcher.h"

namespace headwater::server {

// The gRPC server, with its sockets.
class Listener {
 public:
  static absl::StatusOr<std::unique_ptr<Listener>> Start(Endpoint endpoint,
                                                         const Settings& settings,
                                                         Dispatcher& dispatcher, Metrics& metrics);
  ~Listener() { Stop({}); }

  // With the port that was bound.
  const Endpoint& endpoint() const { return endpoint_; }
  absl::Status Probe() { return probe_.Check(); }

  // Takes no more connections, cancels the calls that outlast `drain`, and waits for their end.
  void Stop(std::chrono::seconds drain);

 private:
  Listener(Endpoint endpoint, int socket, Dispatcher& dispatcher)
      : endpoint_(std::move(endpoint)), dispatcher_(dispatcher), probe_(socket) {}

  const Endpoint endpoint_;
  Dispatcher& dispatcher_;
  SelfProbe probe_;
  std::unique_ptr<grpc::Server> server_;
  std::unique_ptr<Acceptor> acceptor_;
};

}  // namespace headwater::server
