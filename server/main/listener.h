#pragma once

#include <grpcpp/server.h>

#include <chrono>
#include <list>
#include <memory>
#include <string>
#include <vector>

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
  static absl::StatusOr<std::unique_ptr<Listener>> Start(std::vector<Endpoint> endpoints,
                                                         const Settings& settings,
                                                         Dispatcher& dispatcher, Metrics& metrics);
  ~Listener() { Stop({}); }

  // As a client takes them, with the ports that were bound.
  const std::string& addresses() const { return addresses_; }
  // Each address must answer.
  absl::Status Probe();

  // Takes no more connections, cancels the calls that outlast `drain`, and waits for their end.
  void Stop(std::chrono::seconds drain);

 private:
  explicit Listener(Dispatcher& dispatcher) : dispatcher_(dispatcher) {}

  std::string addresses_;
  Dispatcher& dispatcher_;
  std::list<SelfProbe> probes_;
  std::unique_ptr<grpc::Server> server_;
  std::unique_ptr<Acceptor> acceptor_;
};

}  // namespace headwater::server
