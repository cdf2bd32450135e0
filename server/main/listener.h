#pragma once

#include <grpcpp/server.h>

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/main/settings.h"

namespace headwater::server {

struct Listener {
  std::unique_ptr<grpc::Server> server;
  std::string address;  // With the port that was bound.
};

// Starts gRPC with these services, and with the standard health and reflection services.
absl::StatusOr<Listener> Listen(const Settings& settings,
                                const std::vector<grpc::Service*>& services);

// Refuses anything but HOST:PORT.
absl::Status CheckAddress(absl::string_view flag, absl::string_view address);

std::string WithPort(absl::string_view address, int port);

}  // namespace headwater::server
