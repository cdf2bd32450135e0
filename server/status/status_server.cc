#include "server/status/status_server.h"

#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "core/base/status.h"
#include "server/access/access_policy.h"
#include "server/monitor/monitor.h"
#include "server/status/http_server.h"
#include "server/status/metrics.h"
#include "server/status/pages/pages.h"
#include "server/status/probes.h"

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
    HttpResponse response = Route(request);
    response.headers.insert(
        {{"Content-Security-Policy", plots::ContentSecurityPolicy() + "; frame-ancestors 'none'"},
         {"X-Content-Type-Options", "nosniff"},
         {"Referrer-Policy", "no-referrer"},
         {"Cache-Control", "no-store"}});
    return response;
  }

  HttpResponse Route(const HttpRequest& request) const {
    if (request.path == "/healthz") return probes->Readiness(monitor.totals().machine_fault);
    if (request.path == "/livez") return probes->Liveness(monitor.totals().machine_fault);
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
      const bool serving = probes->Readiness(monitor.totals().machine_fault).code == 200;
      return {200, metrics.Expose(monitor, ledger.state(), serving),
              "text/plain; version=0.0.4; charset=utf-8"};
    }
    return ShowPage({request, *grant, ledger, registry, monitor, usage});
  }

  Ledger& ledger;
  Registry& registry;
  Monitor& monitor;
  UsageBook& usage;
  Metrics& metrics;
  const AccessPolicy& policy;
  std::shared_ptr<Probes> probes;
};

}  // namespace

absl::StatusOr<std::unique_ptr<StatusServer>> StatusServer::Start(
    const Options& options, Ledger& ledger, Registry& registry, Monitor& monitor, UsageBook& usage,
    Metrics& metrics, const AccessPolicy& policy) {
  const auto probes = std::make_shared<Probes>(options.probe, options.draining, options.full);
  const Routes routes{ledger, registry, monitor, usage, metrics, policy, probes};
  // Pages share one thread, so viewers take at most one core from draws.
  HW_ASSIGN_OR_RETURN(std::unique_ptr<HttpServer> http,
                      HttpServer::Start(options, routes, {"/healthz", "/livez", "/metrics"}));
  return std::unique_ptr<StatusServer>(new StatusServer(std::move(http)));
}

StatusServer::StatusServer(std::unique_ptr<HttpServer> http) : http_(std::move(http)) {}
StatusServer::~StatusServer() = default;

int StatusServer::port() const { return http_->port(); }

}  // namespace headwater::server
