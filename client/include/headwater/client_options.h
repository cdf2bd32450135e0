#pragma once

#include <functional>
#include <string>

#include "absl/status/status.h"
#include "absl/time/time.h"

namespace headwater {

// Where values are made. They are the same either way.
enum class Compute {
  kDefault,  // As HEADWATER_COMPUTE says, "server" or "local"; else kServer.
  kServer,
  // In this process, which needs headwater::local linked. The server still keeps seeds, claims and
  // cursors, and audits what is drawn.
  kLocal,
};

// An empty field takes the environment variable named beside it.
struct ClientOptions {
  // HOST:PORT or unix:PATH, or replicas of one ledger with commas between. HEADWATER_SERVER, or
  // else 127.0.0.1:50051.
  std::string server = {};
  // A bearer token (HEADWATER_TOKEN), or a file that holds one (HEADWATER_TOKEN_FILE).
  std::string token = {};
  std::string token_file = {};
  // Use TLS with the system's roots, or those of SSL_CERT_FILE (HEADWATER_TLS=1). Any of the files
  // below also turns TLS on.
  bool tls = false;
  // PEM files: the authority that signed the server's certificate (HEADWATER_TLS_CA), and for
  // mutual TLS this client's certificate and key (HEADWATER_TLS_CERT, HEADWATER_TLS_KEY).
  std::string tls_ca = {};
  std::string tls_cert = {};
  std::string tls_key = {};
  // How long to try a server that has never answered.
  absl::Duration connect_timeout = absl::Seconds(3);
  // How long a call may wait in all, without progress, for one that has.
  absl::Duration retry_timeout = absl::Seconds(60);
  // How long to wait for one reply from a live server before trying again, then for twice as long.
  absl::Duration reply_timeout = absl::Seconds(20);
  // Receives each distinct warning once, such as that a stream has failed its tests.
  // By default they go to standard error.
  std::function<void(const std::string&)> on_warning = {};
  Compute compute = Compute::kDefault;
};

// Fills empty fields from the environment and the token from its file, as Client::Connect does.
absl::Status CompleteOptions(ClientOptions& options);

}  // namespace headwater
