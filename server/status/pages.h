// The pages, each limited to the seeds that the caller's grant covers.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "core/plots/html.h"
#include "headwater/v1/health.pb.h"
#include "headwater/v1/resources.pb.h"
#include "server/access/access_policy.h"
#include "server/status/http_server.h"

namespace headwater::server {

struct PageContext {
  // A parameter of the query; empty if it is absent.
  std::string operator[](const std::string& name) const {
    const auto found = request.query.find(name);
    return found == request.query.end() ? "" : found->second;
  }

  const HttpRequest& request;
  const Grant& grant;
  Ledger& ledger;
  Registry& registry;
  Monitor& monitor;
};

absl::StatusOr<std::string> OverviewPage(const PageContext& context);
absl::StatusOr<std::string> SeedPage(const PageContext& context);
absl::StatusOr<std::string> StreamPage(const PageContext& context);

// Parts that the pages share. Links are relative, so that a proxy may serve them below a path.
using Query = std::vector<std::pair<const char*, std::string>>;
plots::Html Link(const plots::Html& text, const char* page, const Query& query = {});
plots::Html Breadcrumbs(const std::string& seed_id = "");
plots::Html StatusBadges(const v1::StreamHealth& health);
// The start of a long text, such as a spec with its data.
std::string Abridged(const std::string& text);
// "12.5%" of the values served.
std::string Coverage(uint64_t tested, const v1::StreamHealth& health);

}  // namespace headwater::server
