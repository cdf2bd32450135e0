// Maurer, "A universal statistical test for random bit generators" (1992). Each value gives one
// block: its top bits.
#include <cmath>

#include "core/statistics/judge.h"
#include "core/statistics/tests.h"

namespace headwater::statistics {
namespace {

struct LogDistanceLaw {
  double mean = 0;
  double variance = 0;  // Of a long sum, for each term.
};

// The terms are not independent, and Maurer's allowance for that is a rough fit. This sums the
// covariances exactly, as Coron and Naccache (1998) do. With q = 1 - 1/kinds, take a block's
// distance i, and a later block whose own distance reaches m places behind it. Their joint chance
// is the product of the two times r^(m-1)/q if m < i, 0 if m = i, and r^(i-1)/q if m > i, where
// r = (2q - 1)/q^2.
LogDistanceLaw LogDistanceLawOf(size_t kinds) {
  const double q = 1 - 1 / static_cast<double>(kinds);
  std::vector<double> weighted(40 * kinds);  // P(distance = i) log2(i)
  LogDistanceLaw law;
  double chance = 1 - q;
  for (size_t i = 1; i < weighted.size(); ++i, chance *= q) {
    const double log_distance = std::log2(static_cast<double>(i));
    weighted[i] = chance * log_distance;
    law.mean += weighted[i];
    law.variance += weighted[i] * log_distance;
  }
  law.variance -= law.mean * law.mean;

  double beyond = law.mean;  // The sum of `weighted` past m.
  double before = 0;         // The sum of weighted[i] r^(i-1)/q below m.
  double power = 1 / q;      // r^(m-1)/q
  for (size_t m = 1; m < weighted.size(); ++m, power *= (2 * q - 1) / (q * q)) {
    beyond -= weighted[m];
    law.variance += 2 * beyond * (before + power * beyond - law.mean);
    before += weighted[m] * power;
  }
  return law;
}

}  // namespace

Results TestMaurer(Subject& subject, const Options& options) {
  int bits = 4;
  while (bits < 10 && subject.size() >> (bits + 1) >= 128) ++bits;
  const size_t kinds = size_t{1} << bits;
  const size_t warm_up = 10 * kinds;
  std::vector<size_t> seen_at(kinds);
  double sum = 0;
  size_t place = 0;
  for (const double u : subject.spread()) {
    size_t& seen = seen_at[CellOf(u, kinds)];
    if (++place > warm_up) sum += std::log2(static_cast<double>(place - seen));
    seen = place;
  }
  const auto terms = static_cast<double>(subject.size() - warm_up);
  const LogDistanceLaw law = LogDistanceLawOf(kinds);
  const double z = (sum / terms - law.mean) / std::sqrt(law.variance / terms);
  Result result = JudgeZ("", z, 0, options);
  result.details = {{"bits", bits}, {"mean_log_distance", sum / terms}, {"expected", law.mean}};
  return {result};
}

}  // namespace headwater::statistics
