#include "server/monitor/explanation.h"

#include <algorithm>
#include <array>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "core/engines/grade_name.h"
#include "core/plots/html.h"
#include "proto/mapping/name_argument.h"
#include "server/monitor/stratification.h"

namespace headwater::server {
namespace {

using plots::Grouped;

constexpr absl::string_view kNewSeed =
    "a new seed with the default settings: `headwater seed create NEW_ID`.";

// What it means to fail each test, as the end of "The values ...".
constexpr auto kMeanings = std::to_array<std::pair<absl::string_view, absl::string_view>>({
    {"mean", "have the wrong mean"},
    {"variance", "have the wrong spread"},
    {"frequency", "fall on one side of the median too often"},
    {"chi_square", "are not spread as evenly, or as unevenly, as chance would spread them"},
    {"kolmogorov_smirnov", "do not follow their distribution"},
    {"runs", "stay high or low for too long, or too short, a time"},
    {"runs_above_below", "stay high or low for too long, or too short, a time"},
    {"autocorrelation", "are correlated with those just before them"},
    {"serial_correlation", "are correlated with those just before them"},
    {"serial", "form some short patterns too often"},
    {"gap", "come back to a range after the wrong waits"},
    {"birthday_spacings", "lie on a regular grid when they are taken as points"},
    {"collision", "land on top of each other too often, or too seldom, when taken as points"},
    {"maximum_of_t", "have the wrong largest value in small groups"},
    {"bit_balance", "have a bit that is not fair"},
    {"repeated_block", "repeat themselves, as in a short cycle"},
    {"hamming_weights", "have bits that depend on the bits before them"},
    {"low_bits", "have lowest bits that follow a pattern"},
    {"decimated", "follow a pattern when only every so many are taken"},
    {"lagged_relation", "can each be predicted from two earlier ones"},
    {"hyperplanes", "lie on a few planes when taken as points, so that each can be predicted"},
    {"pair_correlation", "are correlated"},
    {"pair_difference", "have a difference, a sum or an exclusive-or that takes too few values"},
    {"pair_planes", "can be predicted from each other"},
    {"pair_overlap", "are shifted copies of each other"},
});

std::string WhoseValues(const v1::StreamHealth& health, const v1::Evidence& evidence) {
  if (evidence.has_other_stream()) {
    return evidence.other_stream() == health.stream()
               ? absl::StrCat("The values of its substreams ", evidence.substream(), " and ",
                              evidence.other_substream())
               : absl::StrCat("The values of this stream and of ", evidence.other_stream());
  }
  const std::string& law = evidence.distribution();
  if (law == "uniform") return "Its values";
  constexpr size_t kShownBytes = 80;
  return absl::StrCat("Its values of ", law.substr(0, kShownBytes),
                      law.size() > kShownBytes ? "..." : "");
}

std::string WhatWasFound(const v1::StreamHealth& health, const v1::Evidence& evidence, double p) {
  if (evidence.test() == kStratification) {
    return "Its points are less even than their construction guarantees.";
  }
  const auto* const meaning = std::ranges::find_if(
      kMeanings, [&](const auto& row) { return row.first == evidence.test(); });
  return absl::StrFormat(
      "%s %s. The %s test found this in %s values, where sound ones would do it with a chance of "
      "%s.",
      WhoseValues(health, evidence),
      meaning != kMeanings.end() ? meaning->second : "are not random", evidence.test(),
      Grouped(evidence.count()), p < 1e-300 ? "under 1e-300" : absl::StrFormat("%.1g", p));
}

void ExplainFailure(const Stream& stream, v1::StreamHealth& health) {
  if (health.evidence().empty()) return health.set_reason("It has failed its tests.");
  const v1::Evidence& first = health.evidence(0);
  const auto pair = std::ranges::find_if(health.evidence(), &v1::Evidence::has_other_stream);
  std::string reason = WhatWasFound(health, first, first.p_bound());
  if (pair != health.evidence().end() && !first.has_other_stream()) {
    absl::StrAppend(&reason, " ", WhatWasFound(health, *pair, pair->p_bound()));
  }
  health.set_reason(reason);

  std::string step;
  if (first.distribution() != "uniform" || first.test() == kStratification) {
    step =
        "This points to a fault in Headwater. Report it with the evidence, and distrust results "
        "that used these values.";
  } else {
    step = absl::StrCat(first.has_other_stream() ? "Do not treat the two as independent. " : "",
                        "Unless you are repeating old results, run the model again on ", kNewSeed);
  }
  if (absl::StrContains(first.command(), " --from=")) {
    absl::StrAppend(&step, " The command in the evidence reads the seed from `headwater export ",
                    mapping::NameArgument(stream.seed.id()), " > ", stream.seed.id(), ".json`.");
  }
  if (health.blocked()) {
    absl::StrAppend(&step, " To draw from it all the same, an operator can run `headwater health ",
                    mapping::NameArgument(stream.name), " --lift-block`.");
  }
  health.set_next_step(step);
}

void ExplainSuspicion(bool recurring, bool undecided, v1::StreamHealth& health) {
  std::string reason;
  if (!health.evidence().empty()) {
    const v1::Evidence& latest = health.evidence(0);
    reason = WhatWasFound(health, latest, std::min(latest.p_value(), latest.p_bound())) + " ";
  }
  if (undecided) {
    health.set_reason(reason + "The largest window that can be tested gives doubt, but no proof.");
    health.set_next_step(absl::StrCat("Prefer ", kNewSeed));
  } else if (recurring) {
    health.set_reason(reason +
                      "Such results keep coming back, so it stays suspect until they stop.");
    health.set_next_step(absl::StrCat(
        "See whether the model chooses its addresses by the values that it has seen, which can do "
        "this to a sound stream. If it does not, prefer ",
        kNewSeed));
  } else {
    health.set_reason(reason +
                      "Among many tests that happens by chance, so it proves nothing yet.");
    health.set_next_step("Look again in a minute: the server is checking on more values.");
  }
}

std::string CoverageOf(const v1::StreamHealth& health, bool points) {
  if (health.monitor_off()) return "This server runs with --no-monitor, so it tests nothing.";
  if (health.served_values() == 0) return "This server has served none of it since it started.";
  std::vector<std::string> parts;
  if (health.largest_window() != 0) {
    parts.push_back(absl::StrCat("The largest window tested holds ",
                                 Grouped(health.largest_window()),
                                 points ? " points." : " values."));
    if (health.read_ahead_values() != 0) {
      parts.push_back(absl::StrCat("The server has read ", Grouped(health.read_ahead_values()),
                                   " beyond those served."));
    }
  } else if (health.status() == v1::HEALTH_STATUS_UNTESTED) {
    parts.emplace_back("No test has run yet.");
  } else if (health.pair_tests() != 0 || health.status() == v1::HEALTH_STATUS_FAILED) {
    parts.emplace_back("This server has tested no window of this stream by itself.");
  } else {
    parts.emplace_back("Only the cheap tests have run, and they find only gross faults.");
  }
  if (const uint64_t pairs = health.pair_tests(); pairs != 0) {
    parts.push_back(absl::StrCat("Neighbouring streams or substreams were compared ",
                                 pairs == 1 ? "once." : Grouped(pairs) + " times."));
  }
  if (const uint32_t waiting = health.waiting_tests(); waiting != 0) {
    parts.push_back(absl::StrCat(waiting, waiting == 1 ? " test is" : " tests are", " waiting."));
  }
  return absl::StrJoin(parts, " ");
}

}  // namespace

void Explain(const Stream& stream, bool recurring, bool undecided, v1::StreamHealth& health) {
  const core::EngineEntry& engine = stream.seed.entry();
  health.set_engine_grade(core::GradeName(engine.grade));
  health.set_coverage(CoverageOf(health, engine.grade == core::Grade::kQuasiRandom));
  if (health.status() == v1::HEALTH_STATUS_FAILED) return ExplainFailure(stream, health);
  if (health.status() == v1::HEALTH_STATUS_SUSPECT) {
    return ExplainSuspicion(recurring, undecided, health);
  }
  std::string reason = "The tests so far have found nothing.";
  if (health.status() == v1::HEALTH_STATUS_UNTESTED) {
    reason = health.monitor_off()          ? "Testing is turned off."
             : health.waiting_tests() != 0 ? "Its first tests are waiting for their turn."
             : health.served_values() == 0
                 ? "This server has had nothing of it to test."
                 : "What this server has served of it allows no test yet.";
  } else if (const uint64_t cleared = health.suspicions_cleared(); cleared != 0) {
    reason =
        absl::StrCat(cleared == 1 ? "One suspicion was" : Grouped(cleared) + " suspicions were",
                     " raised, and cleared on more values.");
  }
  if (engine.grade == core::Grade::kWeak) {
    absl::StrAppend(&reason, " Its engine, ", engine.name, ", is graded weak all the same.");
    health.set_next_step(absl::StrCat("For new work use ", kNewSeed));
  }
  health.set_reason(reason);
}

}  // namespace headwater::server
