#include "server/status/pages/lists.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "core/base/status.h"
#include "server/monitor/monitor.h"
#include "server/registry/registry.h"
#include "server/status/pages/parts.h"
#include "server/usage/usage_book.h"

namespace headwater::server {
namespace {

std::string DepthOfTests(const v1::StreamHealth& health) {
  if (health.largest_window() != 0) return Grouped(health.largest_window());
  return health.status() == v1::HEALTH_STATUS_HEALTHY ? "cheap tests only" : "–";
}

std::string LawsInBrief(const v1::StreamUse& use) {
  constexpr size_t kMostNames = 3;
  std::vector<std::string> names;
  for (const v1::LawUse& law : use.laws()) {
    if (std::ranges::find(names, law.name()) == names.end()) names.push_back(law.name());
  }
  const bool more = names.size() > kMostNames;
  if (more) names.resize(kMostNames);
  return absl::StrJoin(names, ", ") + (more ? " and more" : "");
}

}  // namespace

absl::StatusOr<NameFilter> NameFilter::Read(const PageContext& context) {
  const std::string typed(absl::StripAsciiWhitespace(context["prefix"]));
  const auto end = std::ranges::find_if_not(typed, IsNameCharacter);
  NameFilter filter{{typed.begin(), end}, end != typed.end()};
  HW_RETURN_IF_ERROR(CheckStartOfName("prefix", filter.start));
  if (!absl::StartsWithIgnoreCase(context.grant.prefix, filter.start) &&
      !absl::StartsWithIgnoreCase(filter.start, context.grant.prefix)) {
    HW_RETURN_IF_ERROR(context.grant.Check(Permission::kRead, filter.start));
  }
  return filter;
}

Html FilterForm(const NameFilter& filter, const char* page) {
  const Html input = Element("input", {},
                             {{"name", "prefix"},
                              {"type", "search"},
                              {"value", filter.start},
                              {"maxlength", "257"},
                              {"autocapitalize", "none"},
                              {"spellcheck", "false"}});
  Html form =
      Element("form",
              Element("label", "Names that start with " + input) + Element("button", "Filter") +
                  (filter.start.empty() ? Html() : Link("Show all", page)),
              {{"role", "search"}});
  if (!filter.cut) return form;
  return form + Element("p", "Names have no accents or spaces: only A to Z, a to z, 0 to 9 and " +
                                 Element("code", ". _ = -") + ". So these are " +
                                 (filter.start.empty() ? Html("all names.")
                                                       : "the names that start with " +
                                                             Element("b", filter.start) + "."));
}

absl::StatusOr<Html> StreamTable(const PageContext& context,
                                 const std::vector<std::string>& names) {
  if (names.empty()) return Element("p", "No streams.");
  std::vector<std::vector<Html>> rows;
  for (const std::string& name : names) {
    HW_ASSIGN_OR_RETURN(const StreamPtr stream, context.registry.Find(name));
    HW_ASSIGN_OR_RETURN(const v1::StreamUse use, context.usage.Get(name));
    const v1::StreamHealth health = context.monitor.Health(*stream, false);
    rows.push_back({StreamLink(name), StatusBadge(health) + GradeBadge(stream->seed),
                    DepthOfTests(health), Grouped(use.values()), LawsInBrief(use)});
  }
  return plots::Table(
             {{"Stream"}, {"Status"}, {"Largest test", true}, {"Values drawn", true}, {"Laws"}},
             rows) +
         Remark(
             "A test's size is in values, and it may read on past those drawn. Tests are this "
             "server's, since it "
             "started. Use and failures are in the ledger, for all replicas.");
}

absl::StatusOr<FoundNames> FindTroubled(const PageContext& context, v1::HealthStatus status,
                                        const NameFilter& filter, const std::string& after,
                                        uint32_t limit) {
  return FindNames(filter.start, after, limit, [&](const std::string& from, uint32_t count) {
    return context.monitor.Names(status, context.grant.prefix, from, count);
  });
}

absl::StatusOr<Html> ReasonTable(const PageContext& context,
                                 const std::vector<std::string>& names) {
  std::vector<std::vector<Html>> rows;
  for (const std::string& name : names) {
    HW_ASSIGN_OR_RETURN(const StreamPtr stream, context.registry.Find(name));
    const v1::StreamHealth health = context.monitor.Health(*stream, false);
    rows.push_back({StreamLink(name), StatusBadge(health), WithCode(health.reason())});
  }
  return plots::Table({{"Stream"}, {"Status"}, {"Why"}}, rows);
}

}  // namespace headwater::server
