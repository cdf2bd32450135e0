#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"

namespace grpc {
class ServerCredentials;
}

namespace headwater::server {

// Paths of PEM files.
struct TlsFiles {
  std::string cert = {};
  std::string key = {};
  std::string client_ca = {};  // If given, every client must show a certificate that this signed.
};

// Plain text if no file is given. Files that gRPC could not use are refused here, with the reason.
absl::StatusOr<std::shared_ptr<grpc::ServerCredentials>> ServerCredentials(const TlsFiles& files);

}  // namespace headwater::server
