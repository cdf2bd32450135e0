// Tests that throw points into far more cells than there are points: L'Ecuyer and Simard, "On the
// performance of birthday spacings tests with certain families of random number generators" (2001).
#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "core/statistics/judge.h"
#include "core/statistics/tails.h"
#include "core/statistics/tests.h"

namespace headwater::statistics {
namespace {

// More points would need more cells than 64 bits can number.
constexpr size_t kMostSparsePoints = size_t{1} << 21;

Result BirthdaysIn(int dimension, std::span<const double> u, const Options& options) {
  constexpr size_t kFewestBirthdays = 128;
  constexpr double kMeanRepeats = 4;
  std::string variant = absl::StrCat("dimension=", dimension);
  const size_t points = std::min(u.size() / dimension, kMostSparsePoints);
  if (points < kFewestBirthdays) return TooFew(variant, kFewestBirthdays * dimension, u.size());
  const auto n = static_cast<double>(points);
  const double divisions = std::floor(std::pow(n * n * n / (4 * kMeanRepeats), 1.0 / dimension));
  const double days = std::pow(divisions, dimension);

  std::vector<uint64_t> spacings =
      CellsOfPoints(u.first(points * dimension), dimension, static_cast<uint64_t>(divisions));
  Sort(spacings);
  std::adjacent_difference(spacings.begin(), spacings.end(), spacings.begin());
  const uint64_t repeats = CountRepeats(spacings);

  const double mean = n * n * n / (4 * days);
  Result result = JudgePoisson(std::move(variant), repeats, mean, Sides::kUpper, options);
  // No list of spacings is more than e sqrt(n) exp(n^2/days) times as likely as it is for
  // independent geometric ones, whose repeats are dominated by indicators of twice the mean.
  // docs/battery.md has the steps.
  if (result.statistic > 2 * mean) {
    result.p_bound =
        ChanceFromLog(1 + std::log(n) / 2 + n * n / days + LogChernoff(2 * mean, result.statistic));
  }
  return result;
}

}  // namespace

Results TestBirthdaySpacings(Subject& subject, const Options& options) {
  return {BirthdaysIn(2, subject.spread(), options), BirthdaysIn(3, subject.spread(), options)};
}

Results TestCollision(Subject& subject, const Options& options) {
  const size_t points = std::min(subject.size() / 2, kMostSparsePoints);
  const auto n = static_cast<double>(points);
  // So sparse that the count is Poisson to within 2% of its variance.
  const double divisions = std::floor(n / std::sqrt(2 * std::min(n / 128, 1024.0)));
  const double cells = divisions * divisions;
  std::vector<uint64_t> taken =
      CellsOfPoints(subject.spread().first(2 * points), 2, static_cast<uint64_t>(divisions));
  const double mean = n + cells * std::expm1(n * std::log1p(-1 / cells));
  Result result = JudgePoisson("", CountRepeats(taken), mean, Sides::kBoth, options);

  // While there are at most c collisions, point i collides with a chance from (i - 1 - c) / cells
  // to (i - 1) / cells.
  const double c = result.statistic;
  const double most = n * (n - 1) / (2 * cells);
  const double least = (n - c) * (n - c - 1) / (2 * cells);
  if (c > most || c < least) {
    result.p_bound = ChanceFromLog(std::numbers::ln2 + LogChernoff(c > most ? most : least, c));
  }
  return {result};
}

}  // namespace headwater::statistics
