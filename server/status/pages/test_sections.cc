// What the monitor's tests found: the evidence against a stream, and all its latest results.
#include <algorithm>
#include <tuple>

#include "absl/time/clock.h"
#include "core/plots/plots.h"
#include "server/status/pages/parts.h"
#include "server/status/pages/stream_sections.h"

namespace headwater::server {
namespace {

constexpr size_t kMostWindowsListed = 12;

using WindowResults = std::vector<const v1::Evidence*>;

// Results of one window follow each other.
std::vector<WindowResults> ByWindow(
    const google::protobuf::RepeatedPtrField<v1::Evidence>& results) {
  const auto window = [](const v1::Evidence& result) {
    return std::tuple(result.substream(), result.position(), result.count(), result.coordinate(),
                      result.time().seconds(), result.other_substream(),
                      absl::string_view(result.distribution()),
                      absl::string_view(result.other_stream()));
  };
  std::vector<WindowResults> windows;
  for (const v1::Evidence& result : results) {
    if (windows.empty() || window(*windows.back().front()) != window(result))
      windows.emplace_back();
    windows.back().push_back(&result);
  }
  return windows;
}

Html WindowInWords(const std::string& stream, const v1::Evidence& result) {
  Html words = Counted(result.count(), result.antithetic() ? "antithetic value" : "value") + " of ";
  if (result.has_other_stream()) {
    const bool within = result.other_stream() == stream;
    const auto side = [&](const Html& name, uint64_t substream) {
      return (within ? Html() : name + ", ") + absl::StrCat("substream ", substream, ",");
    };
    return words + side(stream, result.substream()) + " against as many of " +
           side(StreamLink(result.other_stream()), result.other_substream()) +
           absl::StrCat(" from position ", result.position());
  }
  words += Abridged(result.distribution());
  if (result.has_coordinate()) words += absl::StrCat(", coordinate ", result.coordinate(), ",");
  return words + (result.has_random_seed()
                      ? " on a seed that the server chose"
                      : " from " + Place(result.substream(), result.position()));
}

std::string TestName(const v1::Evidence& result) {
  return absl::StrCat(result.test(), result.variant().empty() ? "" : " ", result.variant());
}

bool IsUnlikely(const v1::Evidence* result) { return result->p_value() <= result->threshold(); }

Html ResultTable(const WindowResults& results, bool confirmed) {
  std::vector<std::vector<Html>> rows;
  for (const v1::Evidence* result : results) {
    rows.push_back({TestName(*result),
                    confirmed            ? plots::Badge("bad", "failed")
                    : IsUnlikely(result) ? plots::Badge("doubtful", "unlikely")
                                         : plots::Badge("good", "passed"),
                    plots::Brief(result->p_value()), plots::Brief(result->p_bound()),
                    plots::Brief(result->threshold()), plots::Brief(result->statistic())});
  }
  return plots::Table({{"Test"},
                       {"Verdict"},
                       {"p-value", true},
                       {"Proven bound", true},
                       {"Threshold", true},
                       {"Statistic", true}},
                      rows);
}

Html ReproducingCommands(const WindowResults& results) {
  std::vector<std::string> commands;
  for (const v1::Evidence* result : results) {
    if (!result->command().empty() && std::ranges::count(commands, result->command()) == 0) {
      commands.push_back(result->command());
    }
  }
  if (commands.empty()) return {};
  Html others;
  for (size_t i = 1; i < commands.size(); ++i) others += Element("pre", commands[i]);
  return Element("p", "To see it for yourself, with no server:") +
         Element("pre", commands.front()) +
         (others.empty() ? others : plots::Folded("The same for the other tests", others));
}

Html HistoryFigure(const v1::StreamHealth& health) {
  const auto age = [now = absl::Now()](const v1::Evidence& result) {
    return now - absl::FromUnixSeconds(result.time().seconds()) -
           absl::Nanoseconds(result.time().nanos());
  };
  const absl::Duration longest = age(health.history(0));
  const auto [unit, label] = longest > absl::Hours(3) ? std::pair(absl::Hours(1), "hours from now")
                             : longest > absl::Minutes(3)
                                 ? std::pair(absl::Minutes(1), "minutes from now")
                                 : std::pair(absl::Seconds(1), "seconds from now");
  std::vector<plots::PlottedResult> points;
  for (const v1::Evidence& result : health.history()) {
    points.push_back(
        {-absl::FDivDuration(age(result), unit), result.p_value(), IsUnlikely(&result)});
  }
  return Classed("div", "plots", plots::PValueFigure(points, 0, "P-values over time", label));
}

Html LatestResults(const v1::StreamHealth& health) {
  if (health.history().empty()) return {};
  std::vector<WindowResults> windows = ByWindow(health.history());
  std::ranges::reverse(windows);
  windows.resize(std::min(windows.size(), kMostWindowsListed));
  Html list = Element("h3", "Latest results");
  for (const WindowResults& results : windows) {
    const auto unlikely = std::ranges::count_if(results, IsUnlikely);
    const Html badge =
        unlikely == 0
            ? plots::Badge("good", absl::StrCat(results.size(), " passed"))
            : plots::Badge("doubtful", absl::StrCat(unlikely, " of ", results.size(), " unlikely"));
    list += plots::Folded(badge + " " + WindowInWords(health.stream(), *results.front()) + " " +
                              Classed("span", "soft", Moment(results.front()->time())),
                          ResultTable(results, false));
  }
  return list + HistoryFigure(health);
}

Html OutcomeOf(const v1::Suspicion& suspicion) {
  switch (suspicion.outcome()) {
    case v1::Suspicion::OUTCOME_CLEARED:
      return plots::Badge("good", "cleared");
    case v1::Suspicion::OUTCOME_CONFIRMED:
      return plots::Badge("bad", "confirmed");
    case v1::Suspicion::OUTCOME_UNDECIDED:
      return plots::Badge("doubtful", "too few values");
    default:
      return plots::Badge("doubtful", "being checked");
  }
}

Html Suspicions(const v1::StreamHealth& health) {
  if (health.suspicions().empty()) return {};
  std::vector<std::vector<Html>> rows;
  for (const v1::Suspicion& suspicion : health.suspicions()) {
    const v1::Evidence& result = suspicion.evidence();
    rows.push_back({TestName(result), OutcomeOf(suspicion), plots::Brief(result.p_value()),
                    WindowInWords(health.stream(), result), Grouped(suspicion.checked_values())});
  }
  std::ranges::reverse(rows);
  return Element("h3", absl::StrCat("Suspicions: ", health.suspicions_raised(), " raised, ",
                                    health.suspicions_cleared(), " cleared")) +
         plots::Table(
             {{"Test"}, {"Outcome"}, {"p-value", true}, {"Raised by"}, {"Values checked", true}},
             rows);
}

}  // namespace

Html EvidenceSection(const v1::StreamHealth& health) {
  const bool failed = health.status() == v1::HEALTH_STATUS_FAILED;
  Html section = Heading("Evidence", "evidence");
  for (const WindowResults& results : ByWindow(health.evidence())) {
    section += Element("p", WindowInWords(health.stream(), *results.front()) + ", tested " +
                                Moment(results.front()->time()) + ".") +
               ResultTable(results, failed) + ReproducingCommands(results);
  }
  return section +
         Remark(
             Html("A p-value is the chance of so extreme a result from truly random values. ") +
             (failed
                  ? "A stream fails only when a proven bound on that chance is under the threshold."
                  : "One under the threshold makes a stream suspect, and proves nothing yet."));
}

Html TestSection(const v1::StreamHealth& health) {
  if (health.monitor_off()) return {};
  const auto of_served = [&](uint64_t count) {
    return Grouped(count) +
           (count == 0 ? Html()
                       : Classed("span", "soft", " · " + Share(count, health.served_values())));
  };
  Html section = Heading("Tests on this server", "tests") +
                 plots::Facts({{"Served since it started", Grouped(health.served_values())},
                               {"Seen by cheap tests", of_served(health.screened_values())},
                               {"Seen by deep tests", of_served(health.deep_tested_values())},
                               {"Tested ahead of use", Grouped(health.read_ahead_values())},
                               {"Tests against others", Grouped(health.pair_tests())},
                               {"Computed twice", of_served(health.recomputed_values())}});
  for (const std::string& note : health.notes()) section += Remark("Note: " + WithCode(note) + ".");
  return section + Suspicions(health) + LatestResults(health);
}

}  // namespace headwater::server
