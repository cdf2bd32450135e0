// Tests of the number of runs.
#include <algorithm>
#include <cmath>

#include "core/statistics/judge.h"
#include "core/statistics/tails.h"
#include "core/statistics/tests.h"

namespace headwater::statistics {
namespace {

// The logarithm of the chance of `runs` or more (direction 1) or fewer (direction -1) among
// `above` and `below` values in random order: the exact law of Wald and Wolfowitz (1940).
double LogRunsTail(double above, double below, int64_t runs, int direction) {
  const double orders = LogChoose(above + below, above);
  const auto chance = [&](int64_t runs_above, int64_t runs_below) {
    return std::exp(LogChoose(above - 1, static_cast<double>(runs_above - 1)) +
                    LogChoose(below - 1, static_cast<double>(runs_below - 1)) - orders);
  };
  double sum = 0;
  for (; runs >= 2 && static_cast<double>(runs) <= above + below; runs += direction) {
    const int64_t fewer = runs / 2;
    const double term = chance(fewer, runs - fewer) + chance(runs - fewer, fewer);
    sum += term;
    if (term <= sum * 1e-17) break;
  }
  return std::log(sum);
}

Result RunsAbout(std::string variant, double cut, std::span<const double> u,
                 const Options& options) {
  int64_t runs = 1;
  for (size_t i = 1; i < u.size(); ++i) runs += (u[i] > cut) != (u[i - 1] > cut) ? 1 : 0;
  const auto n = static_cast<double>(u.size());
  const auto above =
      static_cast<double>(std::ranges::count_if(u, [&](double value) { return value > cut; }));
  const double below = n - above;
  if (std::min(above, below) < 5) {
    return {.variant = std::move(variant), .skipped = "needs 5 values on each side"};
  }
  const double pairs = 2 * above * below;
  const double mean = pairs / n + 1;
  const double variance = pairs * (pairs - n) / (n * n * (n - 1));
  const double z = (static_cast<double>(runs) - mean) / std::sqrt(variance);
  // The exact tail takes a sum, and matters only far out.
  const double tail = std::abs(z) < 2 ? 0 : LogRunsTail(above, below, runs, z > 0 ? 1 : -1);
  Result result = JudgeZ(std::move(variant), z, tail, options);
  result.details = {{"runs", static_cast<double>(runs)},
                    {"above", above},
                    {"below", below},
                    {"mean", mean},
                    {"variance", variance}};
  return result;
}

}  // namespace

// Levene and Wolfowitz (1944). Equal neighbours count as one value.
Results TestRunsUpDown(Subject& subject, const Options& options) {
  const std::span<const double> u = subject.values();
  double n = 1;
  double runs = 0;
  int heading = 0;
  for (size_t i = 1; i < u.size(); ++i) {
    if (u[i] == u[i - 1]) continue;
    const int step = u[i] > u[i - 1] ? 1 : -1;
    runs += step != heading ? 1 : 0;
    heading = step;
    ++n;
  }
  if (n < 10) return {{.skipped = "needs 10 values that differ from the one before"}};
  const double mean = (2 * n - 1) / 3;
  const double variance = (16 * n - 29) / 90;
  const double excess = runs - mean;
  // McDiarmid's inequality: one value moves the count by at most 2.
  Result result = JudgeZ("", excess / std::sqrt(variance), -excess * excess / (2 * n), options);
  result.details = {{"runs", runs}, {"mean", mean}, {"variance", variance}};
  return {result};
}

Results TestRunsAboveBelow(Subject& subject, const Options& options) {
  const double median = subject.sorted()[(subject.size() - 1) / 2];
  return {RunsAbout("mean", 0.5, subject.values(), options),
          RunsAbout("median", median, subject.values(), options)};
}

}  // namespace headwater::statistics
