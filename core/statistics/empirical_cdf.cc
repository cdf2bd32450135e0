// Tests of the distance between the sample's CDF and the uniform one.
#include <algorithm>
#include <cmath>

#include "core/statistics/anderson_darling_law.h"
#include "core/statistics/kolmogorov_law.h"
#include "core/statistics/tails.h"
#include "core/statistics/tests.h"

namespace headwater::statistics {
namespace {

Result JudgeDistance(std::string variant, size_t n, double d, int sides, const Options& options) {
  const auto law = [&](double x) {
    return sides == 1 ? KolmogorovOneSided(n, x) : KolmogorovTwoSided(n, x);
  };
  const auto size = static_cast<double>(n);
  const bool exact = n <= (sides == 1 ? kLargestExactOneSided : kLargestExactTwoSided);
  // Massart (1990), whose one-sided bound holds once it is below 1/2.
  const double massart = std::exp(-2 * size * d * d);
  Result result{.variant = std::move(variant),
                .statistic = d,
                .p_value = law(d),
                .basis = exact ? Basis::kExact : Basis::kApproximate,
                .p_bound = massart < 0.5 ? sides * massart : 1};
  if (options.critical_values) {
    const double most = std::sqrt(std::log(2 / options.alpha) / (2 * size));
    result.critical_high = CriticalValue(law, options.alpha, 0, std::min(most, 1.0));
  }
  return result;
}

}  // namespace

Results TestKolmogorovSmirnov(Subject& subject, const Options& options) {
  const size_t n = subject.size();
  double above = 0;
  double below = 0;
  double rank = 0;
  for (const double u : subject.sorted()) {
    below = std::max(below, u - rank / static_cast<double>(n));
    above = std::max(above, ++rank / static_cast<double>(n) - u);
  }
  return {JudgeDistance("D+", n, above, 1, options), JudgeDistance("D-", n, below, 1, options),
          JudgeDistance("D", n, std::max(above, below), 2, options)};
}

Results TestAndersonDarling(Subject& subject, const Options& options) {
  std::vector<double> log_odds(subject.log_odds().begin(), subject.log_odds().end());
  if (log_odds.empty()) {
    // A value written as 0 or 1 stands for half a step, and would make the statistic infinite.
    const double inside = std::max(subject.resolution() / 4, 0x1p-54);
    log_odds.reserve(subject.size());
    for (const double u : subject.sorted()) {
      log_odds.push_back(std::log(u == 0 ? inside : u) - std::log(u == 1 ? inside : 1 - u));
    }
  } else {
    Sort(log_odds);
  }
  const double statistic = AndersonDarlingStatistic(log_odds);
  const auto law = [&](double z) { return AndersonDarlingAbove(subject.size(), z); };
  Result result{.statistic = statistic, .p_value = law(statistic)};
  if (options.critical_values) result.critical_high = CriticalValue(law, options.alpha, 0, 40);
  return {result};
}

}  // namespace headwater::statistics
