#pragma once

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/access/endpoint.h"

namespace headwater::server {

class AccessPolicy;
class HttpServer;
class Ledger;
class Metrics;
class Monitor;
class Registry;
class UsageBook;

// Serves the read-only status page, /metrics and the probes over HTTP, on threads of its own.
class StatusServer {
 public:
  struct Options {
    Endpoint listen;
    // Paths of PEM files. A certificate and key turn TLS on; an authority demands client
    // certificates.
    std::string tls_cert = {};
    std::string tls_key = {};
    std::string tls_client_ca = {};
    // Whether this server answers a gRPC call from a new client. Scrapes wait for it.
    std::function<absl::Status()> probe = absl::OkStatus;
    std::function<bool()> draining = [] { return false; };
    // Whether a new client's connection would be refused.
    std::function<bool()> full = [] { return false; };
  };

  // Refuses a port that is in use. All that it is given must outlive it.
  static absl::StatusOr<std::unique_ptr<StatusServer>> Start(const Options& options, Ledger& ledger,
                                                             Registry& registry, Monitor& monitor,
                                                             UsageBook& usage, Metrics& metrics,
                                                             const AccessPolicy& policy);
  // Cuts off open connections, so it returns promptly.
  ~StatusServer();

  int port() const;

 private:
  explicit StatusServer(std::unique_ptr<HttpServer> http);

  std::unique_ptr<HttpServer> http_;
};

}  // namespace headwater::server
