#include "core/statistics/judge.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/statistics/tails.h"

namespace headwater::statistics {
namespace {

constexpr double kLeastExpected = 5;

// Pearson's law is a limit, so the proven p-value is another: one over the ratio of the counts'
// likelihood under a mixture of Dirichlet priors to their likelihood under `chance`. That ratio is
// a martingale with mean 1, so by Ville's inequality it ever reaches 1/t with chance at most t,
// even where the number of trials depends on the data.
double MixtureBound(std::span<const uint64_t> counts, absl::FunctionRef<double(size_t)> chance,
                    double trials) {
  constexpr int kPriors = 12;
  double best = -HUGE_VAL;  // The largest term bounds the mixture from below.
  double weight = static_cast<double>(counts.size()) / 4;
  for (int prior = 0; prior < kPriors; ++prior, weight *= 4) {
    double log_ratio = LogGamma(weight) - LogGamma(weight + trials);
    for (size_t cell = 0; cell < counts.size(); ++cell) {
      if (counts[cell] == 0) continue;
      const auto count = static_cast<double>(counts[cell]);
      const double share = weight * chance(cell);
      log_ratio += LogGamma(share + count) - LogGamma(share) - count * std::log(chance(cell));
    }
    best = std::max(best, log_ratio);
  }
  return ChanceFromLog(std::log(kPriors) - best);
}

}  // namespace

double ChanceFromLog(double logarithm) { return logarithm < 0 ? std::exp(logarithm) : 1; }

Result TooFew(std::string variant, size_t needed, size_t got) {
  return {.variant = std::move(variant),
          .skipped = absl::StrCat("needs ", needed, " values; got ", got)};
}

Result JudgeZ(std::string variant, double z, double one_tail, const Options& options) {
  Result result{.variant = std::move(variant),
                .statistic = z,
                .p_value = NormalBeyond(z),
                .p_bound = ChanceFromLog(std::numbers::ln2 + one_tail)};
  if (options.critical_values) {
    result.critical_high = CriticalValue(NormalBeyond, options.alpha, 0, 10);
    result.critical_low = -*result.critical_high;
  }
  return result;
}

Result JudgeChiSquare(std::string variant, double statistic, double degrees,
                      const Options& options) {
  Result result{.variant = std::move(variant),
                .statistic = statistic,
                .p_value = ChiSquareAbove(degrees, statistic),
                .details = {{"degrees_of_freedom", degrees}}};
  if (options.critical_values) {
    result.critical_high = CriticalValue([&](double x) { return ChiSquareAbove(degrees, x); },
                                         options.alpha, 0, 2 * degrees + 150);
  }
  return result;
}

Result JudgeCounts(std::string variant, std::span<const uint64_t> counts,
                   std::span<const double> chances, const Options& options) {
  const auto chance = [&](size_t cell) {
    return chances.empty() ? 1 / static_cast<double>(counts.size()) : chances[cell];
  };
  const auto trials = static_cast<double>(std::reduce(counts.begin(), counts.end()));
  double statistic = 0;
  double groups = 0;
  double observed = 0;
  double expected = 0;
  double left = trials;
  for (size_t cell = 0; cell < counts.size(); ++cell) {
    observed += static_cast<double>(counts[cell]);
    expected += trials * chance(cell);
    left -= trials * chance(cell);
    const bool enough = std::min(expected, left) > kLeastExpected - 1e-3;
    if (!enough && cell + 1 < counts.size()) continue;
    statistic += (observed - expected) * (observed - expected) / expected;
    ++groups;
    observed = expected = 0;
  }
  if (groups < 2) {
    return {.variant = std::move(variant),
            .skipped = absl::StrCat("the sample holds only ", trials, " of what this test counts")};
  }
  Result result = JudgeChiSquare(std::move(variant), statistic, groups - 1, options);
  // The bound is costly, and says nothing of an ordinary result.
  if (result.p_value < 0.05) result.p_bound = MixtureBound(counts, chance, trials);
  return result;
}

Result JudgePoisson(std::string variant, uint64_t count, double mean, Sides sides,
                    const Options& options) {
  Result result{.variant = std::move(variant),
                .statistic = static_cast<double>(count),
                .p_value = PoissonAtLeast(mean, count),
                .details = {{"mean", mean}}};
  if (sides == Sides::kBoth) {
    result.p_value = std::min(1.0, 2 * std::min(result.p_value, PoissonAtMost(mean, count)));
  }
  if (!options.critical_values) return result;
  const double level = sides == Sides::kBoth ? options.alpha / 2 : options.alpha;
  uint64_t low = 0;
  while (PoissonAtMost(mean, low) <= level) ++low;
  uint64_t high = low;
  while (PoissonAtLeast(mean, high + 1) > level) ++high;
  if (sides == Sides::kBoth) result.critical_low = static_cast<double>(low);
  result.critical_high = static_cast<double>(high);
  return result;
}

Result JudgeCount(std::string variant, uint64_t count, uint64_t most,
                  absl::FunctionRef<double(uint64_t)> at_least, const Options& options) {
  Result result{.variant = std::move(variant),
                .statistic = static_cast<double>(count),
                .p_value = std::min(1.0, at_least(count)),
                .basis = Basis::kBound};
  if (!options.critical_values) return result;
  uint64_t passing = 0;
  for (uint64_t failing = most + 1; failing - passing > 1;) {
    const uint64_t middle = std::midpoint(passing, failing);
    (at_least(middle) > options.alpha ? passing : failing) = middle;
  }
  result.critical_high = static_cast<double>(passing);
  return result;
}

Result JudgeHits(std::string variant, const Hits& hits, const Options& options) {
  const auto at_least = [&](uint64_t count) {
    return hits.rules * BinomialAtLeast(hits.trials, hits.chance, count);
  };
  Result result = JudgeCount(std::move(variant), hits.count, hits.trials, at_least, options);
  const auto trials = static_cast<double>(hits.trials);
  result.details = {{"trials", trials}, {"mean", trials * hits.chance}};
  return result;
}

}  // namespace headwater::statistics
