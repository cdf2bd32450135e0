#pragma once

#include <grpcpp/server.h>

#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "server/access/endpoint.h"
#include "server/main/settings.h"

namespace headwater::server {

struct Listener {
  std::unique_ptr<grpc::Server> server;
  Endpoint endpoint;  // With the port that was bound.
};

// Starts gRPC with these services, and with the standard health and reflection services.
absl::StatusOr<Listener> Listen(Endpoint endpoint, const Settings& settings,
                                const std::vector<grpc::Service*>& services);

}  // namespace headwater::server
