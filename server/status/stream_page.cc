#include <algorithm>
#include <limits>

#include "absl/strings/numbers.h"
#include "absl/time/clock.h"
#include "core/base/status.h"
#include "core/plots/plots.h"
#include "server/monitor/monitor.h"
#include "server/registry/registry.h"
#include "server/status/pages.h"
#include "server/status/replay.h"

namespace headwater::server {
namespace {

constexpr size_t kMostLawsOffered = 8;

absl::Time TimeOf(const v1::Evidence& evidence) {
  return absl::FromUnixSeconds(evidence.time().seconds()) +
         absl::Nanoseconds(evidence.time().nanos());
}

// The latest tested window of each law. The law that was drawn comes before the uniforms beneath
// it, unless there is evidence to show.
std::vector<v1::Evidence> LatestWindows(const v1::StreamHealth& health) {
  std::vector<v1::Evidence> windows;
  const auto consider = [&](const v1::Evidence& result) {
    if (windows.size() < kMostLawsOffered && !result.distribution().empty() &&
        std::ranges::count(windows, result.distribution(), &v1::Evidence::distribution) == 0) {
      windows.push_back(result);
    }
  };
  std::ranges::for_each(health.evidence(), consider);
  std::for_each(health.history().rbegin(), health.history().rend(), consider);
  if (health.evidence().empty() && windows.size() > 1 && windows[0].distribution() == "uniform") {
    std::swap(windows[0], windows[1]);
  }
  if (windows.empty()) windows.emplace_back().set_distribution("uniform");
  return windows;
}

plots::Html HistoryFigure(const v1::StreamHealth& health) {
  const absl::Time now = absl::Now();
  absl::Duration longest = absl::ZeroDuration();
  for (const auto* results : {&health.history(), &health.evidence()}) {
    for (const v1::Evidence& result : *results) longest = std::max(longest, now - TimeOf(result));
  }
  const auto [unit, label] = longest > absl::Hours(3) ? std::pair(absl::Hours(1), "hours from now")
                             : longest > absl::Minutes(3)
                                 ? std::pair(absl::Minutes(1), "minutes from now")
                                 : std::pair(absl::Seconds(1), "seconds from now");
  std::vector<plots::PlottedResult> points;
  for (const auto* results : {&health.history(), &health.evidence()}) {
    for (const v1::Evidence& result : *results) {
      points.push_back({absl::FDivDuration(TimeOf(result) - now, unit), result.p_value(),
                        results == &health.evidence()});
    }
  }
  return plots::PValueFigure(points, 0, "P-values over time", label);
}

plots::Html FiguresOf(const Replay& replay, std::string& caption) {
  plots::PlottedSample sample{replay.values, replay.uniforms,
                              [&](double x) { return replay.cdf.AtMost(x); },
                              replay.whole ? 1.0 : 0.0, replay.dimension};
  const plots::Html dependence = plots::DependenceFigures(sample);
  std::vector<double> finite = replay.values;
  const size_t infinite = std::erase(finite, std::numeric_limits<double>::infinity());
  if (infinite != 0) {
    absl::StrAppend(&caption, " The histogram and the CDF leave out the ", plots::Grouped(infinite),
                    " that are infinite.");
    if (finite.empty()) return dependence;
    sample.values = finite;
    sample.cdf = [&](double x) {
      return replay.cdf.AtMost(x) / replay.cdf.AtMost(std::numeric_limits<double>::max());
    };
  }
  return plots::FitFigures(sample) + dependence;
}

plots::Html PlotSection(const Stream& stream, const v1::StreamHealth& health,
                        const std::string& asked) {
  const std::vector<v1::Evidence> windows = LatestWindows(health);
  size_t chosen = 0;
  if (!absl::SimpleAtoi(asked, &chosen) || chosen >= windows.size()) chosen = 0;
  plots::Html choices;
  for (size_t index = 0; index < windows.size(); ++index) {
    if (index == chosen) continue;
    choices += plots::Html(choices.markup().empty() ? " Also tested: " : ", ") +
               Link(Abridged(windows[index].distribution()), "stream",
                    {{"name", stream.name}, {"law", absl::StrCat(index)}});
  }

  std::string law = windows[chosen].distribution();
  core::Address first{stream.index, windows[chosen].substream(), windows[chosen].position()};
  absl::StatusOr<Replay> replay = ReplayWindow(stream, law, first);
  std::string caption = windows[chosen].test().empty() ? "No window has been tested yet. " : "";
  if (!replay.ok()) {
    caption = absl::StrCat("The tested window cannot be shown: ", replay.status().message(), ". ");
    law = "uniform";
    first = {.stream = stream.index};
    replay = ReplayWindow(stream, law, first);
  }
  plots::Html figures;
  if (replay.ok()) {
    absl::StrAppend(&caption, "These are ", plots::Grouped(replay->values.size()), " values of ",
                    Abridged(law), replay->vector ? " (its first coordinate)" : "",
                    ", computed again from substream ", first.substream, ", position ",
                    first.position, ".");
    figures = FiguresOf(*replay, caption);
  }
  return plots::Classed("p", "soft", caption + choices) +
         plots::Classed("div", "plots", figures + HistoryFigure(health));
}

plots::Html ResultTable(const std::vector<const v1::Evidence*>& results, bool with_commands) {
  std::vector<std::vector<plots::Html>> rows;
  plots::Html commands;
  for (const v1::Evidence* result : results) {
    rows.push_back({absl::StrCat(result->test(), " ", result->variant()),
                    Abridged(result->distribution()), absl::StrCat(result->substream()),
                    absl::StrCat(result->position()), plots::Grouped(result->count()),
                    plots::Brief(result->statistic()), plots::Brief(result->p_value()),
                    plots::Brief(result->p_bound()), plots::Brief(result->threshold()),
                    absl::FormatTime("%F %T", TimeOf(*result), absl::UTCTimeZone())});
    if (with_commands && !result->command().empty()) {
      commands += plots::Element("p", plots::Element("code", result->command()));
    }
  }
  return plots::Table({{"Test"},
                       {"Law"},
                       {"Substream", true},
                       {"Position", true},
                       {"Count", true},
                       {"Statistic", true},
                       {"p-value", true},
                       {"Bound", true},
                       {"Threshold", true},
                       {"Time (UTC)", true}},
                      rows) +
         (commands.markup().empty() ? commands
                                    : plots::Classed("p", "soft", "To reproduce:") + commands);
}

plots::Html ResultSections(const v1::StreamHealth& health) {
  constexpr size_t kMostResultsListed = 60;
  plots::Html sections;
  if (!health.evidence().empty()) {
    sections +=
        plots::Element("h2", "Evidence") +
        ResultTable({health.evidence().pointer_begin(), health.evidence().pointer_end()}, true);
  }
  if (!health.history().empty()) {
    std::vector<const v1::Evidence*> latest(health.history().pointer_begin(),
                                            health.history().pointer_end());
    std::ranges::reverse(latest);
    latest.resize(std::min(latest.size(), kMostResultsListed));
    sections += plots::Element("h2", "Latest results") + ResultTable(latest, false);
  }
  return sections;
}

}  // namespace

absl::StatusOr<std::string> StreamPage(const PageContext& context) {
  const std::string name = context["name"];
  HW_RETURN_IF_ERROR(context.grant.Check(Permission::kRead, name));
  HW_ASSIGN_OR_RETURN(const StreamPtr stream,
                      context.registry.Find(name, {}, context.grant.prefix));
  const v1::StreamHealth health = context.monitor.Health(*stream, true);
  const auto tested = [&](uint64_t count) {
    return plots::Grouped(count) + plots::Classed("span", "soft", " · " + Coverage(count, health));
  };
  plots::Html body = plots::Element("h1", stream->name + " " + StatusBadges(health)) +
                     plots::Facts({{"Engine", Abridged(stream->seed.definition().engine)},
                                   {"Values served", plots::Grouped(health.served_values())},
                                   {"Screened", tested(health.screened_values())},
                                   {"Deep-tested", tested(health.deep_tested_values())},
                                   {"Recomputed", tested(health.recomputed_values())},
                                   {"Confirmations", plots::Grouped(health.confirmations())}});
  for (const std::string& note : health.notes()) body += plots::Element("p", note);
  body += PlotSection(*stream, health, context["law"]) + ResultSections(health);
  return plots::Page(stream->name, Breadcrumbs(stream->seed.id()), body);
}

}  // namespace headwater::server
