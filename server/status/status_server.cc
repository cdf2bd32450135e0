#include "server/status/status_server.h"

#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "core/base/status.h"
#include "server/access/access_policy.h"
#include "server/monitor/monitor.h"
#include "server/status/http_server.h"
#include "server/status/metrics.h"

namespace headwater::server {
namespace {

// Browsers can send only Basic credentials, whose password is taken as the token.
std::string AsBearer(const std::string& authorization) {
  constexpr absl::string_view kBasic = "Basic ";
  std::string credentials;
  if (!absl::StartsWithIgnoreCase(authorization, kBasic) ||
      !absl::Base64Unescape(authorization.substr(kBasic.size()), &credentials)) {
    return authorization;
  }
  return absl::StrCat("Bearer ", credentials.substr(credentials.find(':') + 1));
}

struct Routes {
  HttpResponse operator()(const HttpRequest& request) const {
    if (request.path == "/healthz") {
      if (monitor.totals().machine_fault) return {503, "this machine computed a wrong value\n"};
      return {200, "ok\n"};
    }
    const absl::StatusOr<Grant> grant = policy.Authenticate(AsBearer(request.authorization));
    if (!grant.ok()) {
      return {
          .code = 401,
          .body = "Give a token, as a bearer token or as the password.\n",
          .headers = {{"WWW-Authenticate", "Basic realm=\"Headwater: the password is a token\""}}};
    }
    if (request.path == "/metrics") {
      if (!grant->prefix.empty()) {
        return {403, "Metrics cover every seed, so they need a token with no prefix.\n"};
      }
      return {200, metrics.Expose(monitor), "text/plain; version=0.0.4; charset=utf-8"};
    }
    return {404, "No such page.\n"};
  }

  Ledger& ledger;
  Registry& registry;
  Monitor& monitor;
  Metrics& metrics;
  const AccessPolicy& policy;
};

}  // namespace

absl::StatusOr<std::unique_ptr<StatusServer>> StatusServer::Start(
    const Options& options, Ledger& ledger, Registry& registry, Monitor& monitor, Metrics& metrics,
    const AccessPolicy& policy) {
  HW_ASSIGN_OR_RETURN(
      std::unique_ptr<HttpServer> http,
      HttpServer::Start(options, Routes{ledger, registry, monitor, metrics, policy}));
  return std::unique_ptr<StatusServer>(new StatusServer(std::move(http)));
}

StatusServer::StatusServer(std::unique_ptr<HttpServer> http) : http_(std::move(http)) {}
StatusServer::~StatusServer() = default;

int StatusServer::port() const { return http_->port(); }

}  // namespace headwater::server
