#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "core/base/status.h"
#include "server/ledger/ledger.h"
#include "server/monitor/monitor.h"
#include "server/registry/registry.h"
#include "server/status/pages.h"

namespace headwater::server {
namespace {

using plots::Classed;
using plots::Element;
using plots::Grouped;
using plots::Html;

constexpr uint32_t kRowsAPage = 50;
// The ledger gives all failed verdicts at once, so they get a list of their own only while few.
constexpr uint64_t kMostFailuresFetched = 2000;

// Names and their beginnings: nothing else reaches the ledger.
absl::Status CheckNameParameters(const PageContext& context) {
  for (const char* parameter : {"prefix", "after", "seeds_after"}) {
    std::string text = context[parameter];
    if (text.size() > 2 * core::kMaxNameLength + 1) return core::Invalid(parameter, "is too long");
    for (const char c : text) {
      if (c == '/' || core::CheckName(parameter, {&c, 1}).ok()) continue;
      return core::Invalid(parameter, "names have only A-Z a-z 0-9 . _ = - and one /");
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<Html> StreamTable(const PageContext& context,
                                 const std::vector<std::string>& names) {
  if (names.empty()) return Classed("p", "soft", "No streams.");
  std::vector<std::vector<Html>> rows;
  for (const std::string& name : names) {
    HW_ASSIGN_OR_RETURN(const StreamPtr stream, context.registry.Find(name));
    const v1::StreamHealth health = context.monitor.Health(*stream, false);
    rows.push_back({Link(name, "stream", {{"name", name}}), StatusBadges(health),
                    Grouped(health.served_values()), Coverage(health.screened_values(), health),
                    Coverage(health.deep_tested_values(), health),
                    Coverage(health.recomputed_values(), health)});
  }
  return plots::Table({{"Stream"},
                       {"Status"},
                       {"Values served", true},
                       {"Screened", true},
                       {"Deep-tested", true},
                       {"Recomputed", true}},
                      rows);
}

// `last` is empty on the last page.
Html Pager(const char* page, Query query, const char* parameter, const std::string& current,
           const std::string& last) {
  Html links;
  if (!current.empty()) links += Link("← First page", page, query) + "\u2003";
  query.emplace_back(parameter, last);
  if (!last.empty()) links += Link("Next page →", page, query);
  return Element("p", links);
}

absl::StatusOr<Html> StreamSection(const PageContext& context, const std::string& prefix,
                                   const char* page, const Query& query) {
  HW_ASSIGN_OR_RETURN(std::vector<std::string> names,
                      context.ledger.StreamNames(prefix, context["after"], kRowsAPage + 1));
  const bool more = names.size() > kRowsAPage;
  if (more) names.pop_back();
  HW_ASSIGN_OR_RETURN(const Html table, StreamTable(context, names));
  return Element("h2", "Streams") + table +
         Pager(page, query, "after", context["after"], more ? names.back() : "") +
         Classed("p", "soft",
                 "Counts are this server's, since it started. Coverage is a share of the values "
                 "served; a reread is served but not tested again.");
}

absl::StatusOr<Html> FailureSection(const PageContext& context, const std::string& prefix,
                                    uint64_t failed) {
  if (failed == 0 || failed > kMostFailuresFetched) return Html();
  uint64_t revision = 0;
  HW_ASSIGN_OR_RETURN(const auto verdicts, context.ledger.FailedVerdicts(revision));
  std::vector<std::string> names;
  for (const v1::Verdict& verdict : verdicts) {
    if (absl::StartsWith(verdict.stream(), prefix)) names.push_back(verdict.stream());
  }
  if (names.empty()) return Html();
  const std::string heading = absl::StrCat("Failed streams (", names.size(), ")");
  std::ranges::sort(names);
  names.resize(std::min<size_t>(names.size(), kRowsAPage));
  HW_ASSIGN_OR_RETURN(const Html table, StreamTable(context, names));
  return Element("h2", heading) + table;
}

absl::StatusOr<Html> SeedSection(const PageContext& context, const std::string& prefix,
                                 const Query& query) {
  HW_ASSIGN_OR_RETURN(std::vector<v1::Seed> seeds,
                      context.ledger.Seeds(prefix.substr(0, prefix.find('/')),
                                           context["seeds_after"], kRowsAPage + 1));
  const bool more = seeds.size() > kRowsAPage;
  if (more) seeds.pop_back();
  std::vector<std::vector<Html>> rows;
  rows.reserve(seeds.size());
  for (const v1::Seed& seed : seeds) {
    rows.push_back({Link(seed.id(), "seed", {{"id", seed.id()}}),
                    Abridged(seed.definition().engine()),
                    Element("p", Abridged(seed.description()))});
  }
  return Element("h2", "Seeds") +
         (rows.empty() ? Classed("p", "soft", "No seeds.")
                       : plots::Table({{"Seed"}, {"Engine"}, {"Description"}}, rows)) +
         Pager("", query, "seeds_after", context["seeds_after"], more ? seeds.back().id() : "");
}

}  // namespace

absl::StatusOr<std::string> OverviewPage(const PageContext& context) {
  HW_RETURN_IF_ERROR(CheckNameParameters(context));
  const std::string asked = context["prefix"];
  const std::string prefix =
      absl::StartsWith(context.grant.prefix, asked) ? context.grant.prefix : asked;
  HW_RETURN_IF_ERROR(context.grant.Check(Permission::kRead, prefix));

  const Monitor::Totals totals = context.monitor.totals();
  Html body = Element("h1", "Status");
  if (totals.machine_fault) {
    body += Element("p",
                    plots::Badge("bad", "This machine computed a wrong value, and serves no more"));
  }
  if (context.grant.prefix.empty()) {  // Totals would tell of other people's seeds.
    body += plots::Facts({{"Healthy streams", Grouped(totals.healthy)},
                          {"Suspect", Grouped(totals.suspect)},
                          {"Failed", Grouped(totals.failed)},
                          {"Served, but too little to test", Grouped(totals.untested)},
                          {"Values screened", Grouped(totals.screened_values)},
                          {"Values deep-tested", Grouped(totals.deep_tested_values)}});
  }
  body += Element("form", Element("input", {},
                                  {{"name", "prefix"},
                                   {"value", prefix},
                                   {"placeholder", "Names that start with"},
                                   {"aria-label", "Names that start with"}}) +
                              Element("button", "Filter"));
  const Query query = {{"prefix", asked}};
  HW_ASSIGN_OR_RETURN(const Html failures, FailureSection(context, prefix, totals.failed));
  HW_ASSIGN_OR_RETURN(const Html streams, StreamSection(context, prefix, "", query));
  HW_ASSIGN_OR_RETURN(const Html seeds, SeedSection(context, prefix, query));
  return plots::Page("Status", Breadcrumbs(), body + failures + streams + seeds);
}

absl::StatusOr<std::string> SeedPage(const PageContext& context) {
  const std::string id = context["id"];
  HW_RETURN_IF_ERROR(CheckNameParameters(context));
  HW_RETURN_IF_ERROR(core::CheckName("id", id));
  HW_RETURN_IF_ERROR(context.grant.Check(Permission::kRead, id));
  HW_ASSIGN_OR_RETURN(const v1::Seed seed, context.registry.FindSeed(id, context.grant.prefix));
  const v1::SeedDefinition& definition = seed.definition();
  std::vector<std::pair<const char*, Html>> facts = {{"Engine", Abridged(definition.engine())}};
  if (definition.state().empty()) {
    facts.emplace_back("Seed value", definition.value());
  } else {
    facts.emplace_back("State", Abridged(absl::StrJoin(definition.state(), ",")));
  }
  if (!definition.like().empty()) facts.emplace_back("Like", definition.like());
  if (!definition.spacing().empty()) facts.emplace_back("Spacing", definition.spacing());
  facts.emplace_back("On failure",
                     seed.on_failure() == v1::FAILURE_POLICY_BLOCK ? "block" : "flag");
  facts.emplace_back("Fingerprint", Element("code", seed.fingerprint()));
  HW_ASSIGN_OR_RETURN(const Html streams, StreamSection(context, id + "/", "seed", {{"id", id}}));
  return plots::Page(id, Breadcrumbs(id),
                     Element("h1", id) + Classed("p", "words", seed.description()) +
                         plots::Facts(facts) + streams);
}

}  // namespace headwater::server
