// Tests that count values, tuples or hands in cells: Knuth, TAOCP volume 2, section 3.3.2.
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "core/statistics/judge.h"
#include "core/statistics/tally.h"

namespace headwater::statistics {
namespace {

// Ten bins while each expects five values, and then Moore's rule of 2 n^(2/5).
size_t StandardBins(size_t n) {
  const auto moore = static_cast<size_t>(2 * std::pow(static_cast<double>(n), 0.4));
  return std::max(std::min<size_t>(n / 5, 10), std::min(n / 10, moore));
}

Result SerialIn(int dimension, std::span<const double> u, const Options& options) {
  constexpr size_t kPerCell = 10;
  constexpr size_t kMostCells = size_t{1} << 16;
  std::string variant = absl::StrCat("dimension=", dimension);
  const auto most = static_cast<double>(std::min(u.size() / dimension / kPerCell, kMostCells));
  const auto divisions = static_cast<uint64_t>(std::pow(most + 0.5, 1.0 / dimension));
  if (divisions < 2) return TooFew(variant, dimension * kPerCell << dimension, u.size());
  std::vector<uint64_t> counts(std::llround(std::pow(divisions, dimension)));
  for (const uint64_t cell : CellsOfPoints(u, dimension, divisions)) ++counts[cell];
  return JudgeCounts(std::move(variant), counts, {}, options);
}

class MaximumTally final : public Tally {
 public:
  explicit MaximumTally(uint64_t size) : counts_(StandardBins(size / kGroup)) {}

  void Add(Subject& piece) override {
    for (auto u = piece.spread(); u.size() >= kGroup; u = u.subspan(kGroup)) {
      double power = std::ranges::max(u.first(kGroup));  // Its eighth power is uniform.
      for (size_t exponent = 1; exponent < kGroup; exponent *= 2) power *= power;
      ++counts_[CellOf(power, counts_.size())];
    }
  }

  Results Finish(const Options& options) override {
    return {JudgeCounts("", counts_, {}, options)};
  }

 private:
  static constexpr size_t kGroup = 8;
  static_assert(kTallyGrain % kGroup == 0);

  std::vector<uint64_t> counts_;
};

}  // namespace

Results TestChiSquare(Subject& subject, const Options& options) {
  const size_t bins = options.bins != 0 ? options.bins : StandardBins(subject.size());
  if (subject.size() < 5 * bins) return {TooFew("", 5 * bins, subject.size())};
  std::vector<uint64_t> counts(bins);
  // A decimal on an edge, such as 0.29 among 100 bins, may be held as a double just below it.
  for (const double u : subject.values()) ++counts[CellOf(u * (1 + 0x1p-51), bins)];
  return {JudgeCounts("", counts, {}, options)};
}

Results TestSerial(Subject& subject, const Options& options) {
  Results results;
  for (const int dimension : {2, 3, 4}) {
    results.push_back(SerialIn(dimension, subject.values(), options));
  }
  return results;
}

Results TestPoker(Subject& subject, const Options& options) {
  constexpr size_t kHand = 5;
  // For r different digits: S(5, r) * 10 * 9 * ... * (11 - r) / 10^5, with Stirling's S.
  constexpr std::array<double, kHand> kChances = {0.0001, 0.0135, 0.18, 0.504, 0.3024};
  std::array<uint64_t, kHand> counts = {};
  for (auto u = subject.values(); u.size() >= kHand; u = u.subspan(kHand)) {
    unsigned digits = 0;
    for (const double value : u.first(kHand)) digits |= 1U << CellOf(value, 10);
    ++counts[std::popcount(digits) - 1];
  }
  return {JudgeCounts("", counts, kChances, options)};
}

TallyPtr TallyMaxima(uint64_t size, double) { return std::make_unique<MaximumTally>(size); }

}  // namespace headwater::statistics
