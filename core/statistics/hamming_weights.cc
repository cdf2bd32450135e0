// Blackman and Vigna, "A new test for Hamming-weight dependencies" (2022). Each word is light,
// middling or heavy by its number of ones. The test asks whether any product of contrasts between
// those classes, over the last few words, foretells the weight of the next.
//
// The paper scales each history's sum by its own count. Here the contrasts are fixed beforehand,
// so that each sum is a martingale and has a proven tail.
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "core/statistics/judge.h"
#include "core/statistics/tails.h"
#include "core/statistics/tally.h"

namespace headwater::statistics {
namespace {

using Contrasts = std::array<std::array<double, 3>, 3>;

// Multiplies by the Kronecker power of `contrasts`, a ternary digit of the index at a time.
void ApplyToEachDigit(const Contrasts& contrasts, std::vector<double>& values) {
  for (size_t place = 1; place < values.size(); place *= 3) {
    for (size_t i = 0; i < values.size(); ++i) {
      if (i / place % 3 != 0) continue;
      const std::array<double, 3> old = {values[i], values[i + place], values[i + 2 * place]};
      for (size_t row = 0; row < 3; ++row) {
        const auto& [light, middling, heavy] = contrasts[row];
        values[i + row * place] = light * old[0] + middling * old[1] + heavy * old[2];
      }
    }
  }
}

// Without the processor's instruction, std::popcount is a call.
int CountOnes(uint64_t word) {
  word -= word >> 1 & 0x5555555555555555;
  word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333);
  return static_cast<int>(((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56);
}

class HammingTally final : public Tally {
 public:
  HammingTally(uint64_t size, Grid grid) : size_(static_cast<double>(size)) {
    bits_ = std::countr_zero(std::bit_floor(grid.cells()));
    if (!grid.binary()) bits_ = std::min(bits_, kTopBits);
    constexpr size_t kMostHistories = 6561;  // Eight words.
    size_t histories = 3;
    while (histories < kMostHistories && histories * 300 <= size) histories *= 3;
    after_.resize(histories);

    // The middling class is the central band of weights whose chance is nearest to a half.
    int lightest = bits_ / 2 + 1;
    for (; lightest > 1; --lightest) {
      const double wider = 1 - 2 * BinomialAtLeast(bits_, 0.5, bits_ - lightest + 2);
      if (std::abs(wider - 0.5) > std::abs(middling_ - 0.5) && middling_ > 0) break;
      middling_ = wider;
    }
    for (int ones = 0; ones <= bits_; ++ones) {
      const int kind =
          2 * ones < bits_ ? (ones < lightest ? 0 : 1) : (bits_ - ones < lightest ? 2 : 1);
      newest_digit_[ones] = static_cast<uint32_t>(kind * histories / 3);
    }
  }

  void Add(Subject& piece) override {
    const uint64_t words = uint64_t{1} << bits_;
    uint32_t history = history_;
    for (const double u : piece.spread()) {
      const int ones = CountOnes(CellOf(u, words));
      ++after_[history].words;
      after_[history].ones += ones;
      history = history / 3 + newest_digit_[ones];
    }
    history_ = history;
  }

  Results Finish(const Options& options) override {
    // Ones less zeros, and the variance of that.
    std::vector<double> sums;
    std::vector<double> variances;
    for (const auto& [words, ones] : after_) {
      variances.push_back(static_cast<double>(words * bits_));
      sums.push_back(2 * static_cast<double>(ones) - variances.back());
    }
    // Orthonormal on a sound source. A word of one bit is never middling.
    const double tilt = 1 / std::sqrt(1 - middling_);
    const double outer = std::sqrt(middling_) * tilt;
    Contrasts contrasts = {
        {{1, 1, 1}, {-tilt, 0, tilt}, {outer, outer > 0 ? -1 / outer : 0, outer}}};
    ApplyToEachDigit(contrasts, sums);
    for (auto& row : contrasts) {
      for (double& contrast : row) contrast *= contrast;
    }
    ApplyToEachDigit(contrasts, variances);

    // A sum S of fair signs with known weights, and of variance V, has E exp(t S - t^2 V / 2) <= 1.
    // So has the mean of that over normal t of variance 1 / prior, whose logarithm is `evidence`.
    const double prior = size_ * bits_ / 64;
    double largest = 0;
    double evidence = 0;
    double tried = 0;
    for (size_t i = 1; i < sums.size(); ++i) {
      if (variances[i] == 0) continue;
      ++tried;
      const double square = sums[i] * sums[i];
      largest = std::max(largest, square / variances[i]);
      evidence = std::max(evidence,
                          (square / (variances[i] + prior) - std::log1p(variances[i] / prior)) / 2);
    }
    const auto beyond = [&](double z) { return AnyNormalBeyond(tried, z); };
    Result result{.statistic = std::sqrt(largest),
                  .p_value = beyond(std::sqrt(largest)),
                  .p_bound = ChanceFromLog(std::log(sums.size()) - evidence),
                  .details = {{"bits", bits_}, {"contrasts", tried}}};
    if (options.critical_values) result.critical_high = CriticalValue(beyond, options.alpha, 0, 12);
    return {result};
  }

 private:
  struct Followers {
    uint64_t words = 0;
    uint64_t ones = 0;
  };

  double size_;
  int bits_ = 0;
  double middling_ = 0;  // The chance of that class.
  // By a word's ones: its class, as the top digit of a history in base 3.
  std::array<uint32_t, 53> newest_digit_ = {};
  std::vector<Followers> after_;  // By history.
  uint32_t history_ = 0;
};

}  // namespace

TallyPtr TallyHammingWeights(uint64_t size, double resolution) {
  return std::make_unique<HammingTally>(size, Grid(resolution));
}

}  // namespace headwater::statistics
