#include <algorithm>
#include <array>
#include <cmath>

#include "core/statistics/judge.h"
#include "core/statistics/tails.h"
#include "core/statistics/tests.h"

namespace headwater::statistics {

// The statistic sums the squared z of each bit. The proven p-value is that of the worst bit, by
// the exact binomial law, times the number of bits.
Results TestBitBalance(Subject& subject, const Options& options) {
  // With no grid, the values come from a CDF whose last digits mean little.
  const double step = subject.resolution() > 0 ? subject.resolution() : 0x1p-32;
  // A fine grid of any step but a power of two is rounded to doubles, whose last bits are uneven.
  int exponent = 0;
  const bool binary = std::frexp(step, &exponent) == 0.5;
  const int bits = std::min(binary ? 52 : 32, static_cast<int>(1e-6 - std::log2(step)));
  std::array<std::array<uint64_t, 256>, 7> bytes = {};
  for (const double u : subject.spread()) {
    const uint64_t word = CellOf(u, uint64_t{1} << bits);
    for (size_t i = 0; i < bytes.size(); ++i) ++bytes[i][word >> (8 * i) & 0xFF];
  }

  const auto n = static_cast<double>(subject.size());
  double statistic = 0;
  double worst_square = -1;
  int worst_bit = 0;
  uint64_t worst_ones = 0;
  for (int bit = 0; bit < bits; ++bit) {
    uint64_t ones = 0;
    for (unsigned byte = 0; byte < 256; ++byte) {
      ones += (byte >> (bit % 8) & 1) * bytes[bit / 8][byte];
    }
    const double square = std::pow(2 * static_cast<double>(ones) - n, 2) / n;
    statistic += square;
    if (square <= worst_square) continue;
    worst_square = square;
    worst_bit = bits - bit;  // Counted from the binary point.
    worst_ones = ones;
  }
  Result result = JudgeChiSquare("", statistic, bits, options);
  result.p_bound = std::min(1.0, bits * FairCoinBeyond(subject.size(), worst_ones));
  result.details.emplace_back("worst_bit", worst_bit);
  result.details.emplace_back("its_ones", static_cast<double>(worst_ones));
  return {result};
}

}  // namespace headwater::statistics
