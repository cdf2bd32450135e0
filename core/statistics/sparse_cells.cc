// Tests that throw points into far more cells than there are points: L'Ecuyer and Simard, "On the
// performance of birthday spacings tests with certain families of random number generators" (2001).
#include <algorithm>
#include <cmath>
#include <iterator>
#include <numbers>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "core/statistics/judge.h"
#include "core/statistics/tails.h"
#include "core/statistics/tally.h"

namespace headwater::statistics {
namespace {

// More points would need more cells than 64 bits can number.
constexpr size_t kMostSparsePoints = size_t{1} << 21;

// So many days that `points` birthdays are expected to repeat four spacings.
double DaysFor(double points) { return points * points * points / 16; }

// `spacings` holds the birthdays at first.
Result JudgeBirthdays(std::string variant, std::vector<uint64_t> spacings, double days,
                      const Options& options) {
  const auto n = static_cast<double>(spacings.size());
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

Result BirthdaysIn(int dimension, std::span<const double> u, const Options& options) {
  constexpr size_t kFewestBirthdays = 128;
  std::string variant = absl::StrCat("dimension=", dimension);
  const size_t points = std::min(u.size() / dimension, kMostSparsePoints);
  if (points < kFewestBirthdays) return TooFew(variant, kFewestBirthdays * dimension, u.size());
  const double divisions =
      std::floor(std::pow(DaysFor(static_cast<double>(points)), 1.0 / dimension));
  return JudgeBirthdays(
      std::move(variant),
      CellsOfPoints(u.first(points * dimension), dimension, static_cast<uint64_t>(divisions)),
      std::pow(divisions, dimension), options);
}

// Keeps only the points in a strip along one face of the cube, about 2^20 whatever the size. Given
// their number they are independent and even in the strip, so the same laws hold, and the cells
// shrink as the sample grows.
class BirthdayStrip {
 public:
  BirthdayStrip(int dimension, uint64_t size) : dimension_(dimension) {
    const uint64_t points = size / dimension;
    const double share = kKept / static_cast<double>(points);
    // Powers of two, since cells this small would be uneven on a double's own grid otherwise.
    const int bits = std::ilogb(DaysFor(kKept) / share);
    divisions_ = uint64_t{1} << (bits / dimension);
    first_divisions_ = divisions_ << (bits % dimension);
    width_ = static_cast<uint64_t>(std::ceil(static_cast<double>(first_divisions_) * share));
    birthdays_.reserve(kMost);
  }

  void Add(std::span<const double> u) {
    for (; u.size() >= dimension_; u = u.subspan(dimension_)) {
      uint64_t cell = CellOf(u[0], first_divisions_);
      if (cell >= width_ || birthdays_.size() == kMost) continue;
      for (size_t i = 1; i < dimension_; ++i) cell = cell * divisions_ + CellOf(u[i], divisions_);
      birthdays_.push_back(cell);
    }
  }

  Result Finish(const Options& options) {
    const double days = static_cast<double>(width_) * std::pow(divisions_, dimension_ - 1);
    std::string variant = absl::StrCat("dimension=", dimension_, ",strip");
    if (birthdays_.empty()) return {.variant = variant, .skipped = "no point lies in the strip"};
    return JudgeBirthdays(std::move(variant), std::move(birthdays_), days, options);
  }

 private:
  static constexpr double kKept = 0x1p20;
  static constexpr auto kMost = static_cast<size_t>(1.01 * kKept);

  size_t dimension_;
  uint64_t divisions_ = 0;
  uint64_t first_divisions_ = 0;
  uint64_t width_ = 0;  // How many of those the strip has.
  std::vector<uint64_t> birthdays_;
};

class BirthdayStripTally final : public Tally {
 public:
  explicit BirthdayStripTally(uint64_t size) {
    if (size <= 2 * kMostSparsePoints) return;
    for (const int dimension : {2, 3}) strips_.emplace_back(dimension, size);
  }

  void Add(Subject& piece) override {
    for (BirthdayStrip& strip : strips_) strip.Add(piece.spread());
  }

  Results Finish(const Options& options) override {
    Results results;
    for (BirthdayStrip& strip : strips_) results.push_back(strip.Finish(options));
    return results;
  }

 private:
  std::vector<BirthdayStrip> strips_;
};

}  // namespace

TallyPtr TallyBirthdaysInStrips(uint64_t size, double) {
  return std::make_unique<BirthdayStripTally>(size);
}

Results TestBirthdaySpacings(Subject& subject, const Options& options) {
  Results results = {BirthdaysIn(2, subject.spread(), options),
                     BirthdaysIn(3, subject.spread(), options)};
  std::ranges::move(TestByTally<TallyBirthdaysInStrips>(subject, options),
                    std::back_inserter(results));
  return results;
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
