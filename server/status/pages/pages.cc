#include "server/status/pages/pages.h"

#include <array>

#include "server/status/pages/parts.h"

namespace headwater::server {
namespace {

absl::StatusOr<Page> PageAtPath(const PageContext& context) {
  using Maker = absl::StatusOr<Page> (*)(const PageContext&);
  static constexpr std::array<std::pair<absl::string_view, Maker>, 7> kPages = {{
      {"/", OverviewPage},
      {"/failed", FailedPage},
      {"/suspect", SuspectPage},
      {"/seed", SeedPage},
      {"/stream", StreamPage},
      {"/claims", ClaimsPage},
      {"/cursors", CursorsPage},
  }};
  for (const auto& [path, make] : kPages) {
    if (path == context.request.path) return make(context);
  }
  return absl::NotFoundError("There is no such page.");
}

int HttpCodeOf(const absl::Status& status) {
  if (status.ok()) return 200;
  if (absl::IsInvalidArgument(status) || absl::IsOutOfRange(status)) return 400;
  if (absl::IsPermissionDenied(status)) return 403;
  return absl::IsNotFound(status) ? 404 : 503;
}

Page RefusalPage(const absl::Status& error) {
  return {"Nothing to show", Element("h1", "Nothing to show") +
                                 Element("p", WithCode(error.message())) +
                                 Element("p", Link("All streams and seeds", ""))};
}

Html Breadcrumbs(const std::string& parent) {
  Html trail = Link("Headwater", "");
  const size_t slash = parent.find('/');
  if (!parent.empty()) trail += " / " + SeedLink(parent.substr(0, slash));
  if (slash != std::string::npos) {
    trail += " / " + Link(parent.substr(slash + 1), "stream", {{"name", parent}});
  }
  return trail;
}

}  // namespace

HttpResponse ShowPage(const PageContext& context) {
  const absl::StatusOr<Page> made = PageAtPath(context);
  const Page page = made.ok() ? *made : RefusalPage(made.status());
  return {HttpCodeOf(made.status()),
          plots::Page(page.title, Breadcrumbs(page.parent), Banners(context) + page.body),
          "text/html; charset=utf-8"};
}

}  // namespace headwater::server
