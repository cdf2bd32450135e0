#include "server/monitor/evidence.h"

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "proto/mapping/name_argument.h"
#include "server/monitor/stratification.h"
#include "server/monitor/thresholds.h"

namespace headwater::server {
namespace {

std::string SeedFlags(const core::Seed& seed, size_t longest) {
  const core::SeedDefinition& definition = seed.definition();
  // A word of state takes two characters at least.
  if (definition.engine.size() + 2 * definition.state.size() <= longest) {
    std::string flags = absl::StrCat(" --engine '", definition.engine, "'");
    for (const auto& [flag, value] :
         {std::pair(" --seed=", definition.value),
          std::pair(" --state=", absl::StrJoin(definition.state, ",")),
          std::pair(" --like=", definition.like), std::pair(" --spacing=", definition.spacing)}) {
      if (!value.empty()) absl::StrAppend(&flags, flag, value);
    }
    if (flags.size() <= longest) return flags;
  }
  return absl::StrCat(" --from=", seed.id(), ".json");
}

std::string WindowFlags(const core::Address& first, uint64_t count) {
  return absl::StrCat(" --substream ", first.substream, " --position ", first.position, " -n ",
                      count);
}

// The same for both streams of a pair.
std::string RetestCommand(const Stream& stream, const Window& window, size_t longest_seed) {
  Partner first{stream.name, window.first};
  std::string against;
  if (window.partner) {
    Partner second = *window.partner;
    if (ComesFirst(second.first, first.first)) std::swap(first, second);
    against =
        absl::StrCat(" --against=", second.stream, " --against-substream ", second.first.substream);
  }
  return absl::StrCat("headwater retest ", mapping::NameArgument(first.stream),
                      SeedFlags(stream.seed, longest_seed), WindowFlags(first.first, window.count),
                      against);
}

std::string ReproducingCommand(const Stream& stream, const Window& window, absl::string_view test,
                               size_t longest_seed) {
  if (!window.law && test != kStratification) {
    return absl::StrCat(RetestCommand(stream, window, longest_seed), " --only ", test);
  }
  const std::string draw =
      window.random_seed
          ? absl::StrCat("headwater draw random/0 --engine ", kRandomSeedEngine,
                         " --seed=", *window.random_seed, WindowFlags(window.first, window.count))
          : DrawCommand(stream, window.first, window.count, longest_seed);
  if (!window.law) {
    return absl::StrCat(draw, " | cut -d ' ' -f ", window.coordinate.value_or(0) + 1,
                        " | headwater test - --resolution 0 --only ", kEvennessTest);
  }
  const std::string law = absl::StrCat(" --dist '", *window.law, "'");
  return absl::StrCat(draw, law, window.antithetic ? " --antithetic" : "",
                      " --format npy | headwater test -", law,
                      window.coordinate ? absl::StrCat(" --coordinate ", *window.coordinate) : "",
                      " --resolution 0 --key ", window.first.position, " --only ", test);
}

}  // namespace

Finding Finding::Of(const statistics::Result& result) {
  return {result.test, result.variant, result.statistic, result.p_value, result.p_bound};
}

std::string DrawCommand(const Stream& stream, const core::Address& first, uint64_t count,
                        size_t longest_seed) {
  return absl::StrCat("headwater draw ", mapping::NameArgument(stream.name),
                      SeedFlags(stream.seed, longest_seed), WindowFlags(first, count));
}

v1::Evidence MakeEvidence(const Stream& stream, const Window& window, const Finding& finding,
                          double threshold, absl::Time time, size_t longest_seed) {
  v1::Evidence evidence;
  evidence.set_test(finding.test);
  evidence.set_variant(
      window.kind == Window::Kind::kSampledRows
          ? absl::StrCat(finding.variant, finding.variant.empty() ? "" : " ", "of sampled rows")
          : finding.variant);
  evidence.set_substream(window.first.substream);
  evidence.set_position(window.first.position);
  evidence.set_count(window.count);
  evidence.set_distribution(window.law ? *window.law : "uniform");
  evidence.set_statistic(finding.statistic);
  evidence.set_p_value(finding.p_value);
  evidence.set_p_bound(finding.p_bound);
  evidence.set_threshold(threshold);
  if (window.kind == Window::Kind::kConsecutive && !window.law_is_cut_short) {
    evidence.set_command(ReproducingCommand(stream, window, finding.test, longest_seed));
  }
  const timespec moment = absl::ToTimespec(time);
  evidence.mutable_time()->set_seconds(moment.tv_sec);
  evidence.mutable_time()->set_nanos(static_cast<int32_t>(moment.tv_nsec));
  if (window.partner) {
    evidence.set_other_stream(window.partner->stream);
    evidence.set_other_substream(window.partner->first.substream);
  }
  if (window.coordinate) evidence.set_coordinate(*window.coordinate);
  if (window.antithetic) evidence.set_antithetic(true);
  if (window.random_seed) evidence.set_random_seed(*window.random_seed);
  return evidence;
}

std::vector<v1::Evidence> FailingEvidence(const Stream& stream, const Window& window,
                                          std::span<const statistics::Result> results,
                                          double threshold) {
  std::vector<v1::Evidence> evidence;
  const absl::Time now = absl::Now();
  for (const auto& result : results.first(std::min(results.size(), kMostJudgedResults))) {
    if (!(result.p_bound <= threshold)) continue;
    evidence.push_back(MakeEvidence(stream, window, Finding::Of(result), threshold, now));
  }
  std::ranges::stable_sort(evidence, {}, &v1::Evidence::p_bound);
  // A verdict must stay small enough to be imported, and a law's spec stands in each three times.
  evidence.resize(std::min<size_t>(evidence.size(), window.law || window.partner ? 2 : 4));
  return evidence;
}

void SpellOutSeed(const Stream& stream, v1::Evidence& stored) {
  for (const absl::string_view start : {"headwater draw ", "headwater retest "}) {
    // The first stream of a pair may be the other one, which has the same seed.
    const std::string bare = absl::StrCat(start, stream.seed.id(), "/");
    if (!absl::StartsWith(stored.command(), bare)) continue;
    stored.mutable_command()->replace(start.size(), bare.size() - start.size(),
                                      mapping::NameArgument(bare.substr(start.size())));
  }
  const std::string draw = absl::StrCat("headwater draw ", mapping::NameArgument(stream.name));
  constexpr absl::string_view kLocal = " --local";
  if (!absl::StartsWith(stored.command(), absl::StrCat(draw, kLocal))) return;
  stored.mutable_command()->replace(draw.size(), kLocal.size(),
                                    SeedFlags(stream.seed, kLongestSeedInEvidence));
}

}  // namespace headwater::server
