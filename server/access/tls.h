// How a server meets the network.
#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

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

// Refuses to listen beyond loopback without both TLS and authentication, unless `insecure`.
absl::Status CheckExposure(absl::string_view flag, absl::string_view address, bool tls,
                           bool authenticated, bool insecure);

}  // namespace headwater::server
