// The pages, each limited to the seeds that the caller's grant covers.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "core/plots/html.h"
#include "server/access/access_policy.h"
#include "server/status/http_server.h"

namespace headwater::server {

class Ledger;
class Monitor;
class Registry;
class UsageBook;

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
  UsageBook& usage;
};

// The page that the request names, or one that says why not.
HttpResponse ShowPage(const PageContext& context);

struct Page {
  std::string title;
  plots::Html body;
  std::string parent = {};  // The seed or the stream that it is about, if any.
};

absl::StatusOr<Page> OverviewPage(const PageContext& context);
absl::StatusOr<Page> FailedPage(const PageContext& context);
absl::StatusOr<Page> SuspectPage(const PageContext& context);
absl::StatusOr<Page> SeedPage(const PageContext& context);
absl::StatusOr<Page> StreamPage(const PageContext& context);
absl::StatusOr<Page> ClaimsPage(const PageContext& context);
absl::StatusOr<Page> CursorsPage(const PageContext& context);

// What is wrong with the server itself, for the top of every page.
plots::Html Banners(const PageContext& context);

}  // namespace headwater::server
