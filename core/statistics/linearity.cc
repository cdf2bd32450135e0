// Tests that find linear relations over GF(2) among the bits.
#include <algorithm>
#include <array>
#include <bit>
#include <bitset>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "core/statistics/judge.h"
#include "core/statistics/tests.h"

namespace headwater::statistics {
namespace {

constexpr size_t kRowBitsPerValue = 16;

template <size_t kSide>
size_t RankDeficit(std::span<const double> u) {
  std::array<std::bitset<kSide>, kSide> pivots;  // By their lowest bit.
  size_t deficit = kSide;
  for (auto value = u.begin(); value != u.end();) {
    std::bitset<kSide> row;
    for (size_t bits = 0; bits < kSide; bits += kRowBitsPerValue) {
      row = row << kRowBitsPerValue | std::bitset<kSide>(CellOf(*value++, 1 << kRowBitsPerValue));
    }
    for (size_t bit = 0; bit < kSide; ++bit) {
      if (!row[bit]) continue;
      if (!pivots[bit][bit]) {
        pivots[bit] = row;
        --deficit;
        break;
      }
      row ^= pivots[bit];
    }
  }
  return deficit;
}

// Marsaglia and Tsay (1985).
template <size_t kSide>
Result RanksOfSide(std::span<const double> u, const Options& options) {
  constexpr size_t kValues = kSide * kSide / kRowBitsPerValue;
  constexpr size_t kFewestMatrices = 40;
  std::string variant = absl::StrCat("side=", kSide);
  if (u.size() < kFewestMatrices * kValues) {
    return TooFew(variant, kFewestMatrices * kValues, u.size());
  }
  double full = 1;
  for (size_t i = 1; i <= kSide; ++i) full *= 1 - std::exp2(-static_cast<double>(i));
  const double one_short = 2 * full * (1 - std::exp2(-double{kSide}));
  const std::array chances = {full, one_short, 1 - full - one_short};
  std::array<uint64_t, 3> counts = {};
  for (u = u.first(std::min<size_t>(u.size(), 1 << 20)); u.size() >= kValues;
       u = u.subspan(kValues)) {
    ++counts[std::min<size_t>(RankDeficit<kSide>(u.first(kValues)), 2)];
  }
  return JudgeCounts(std::move(variant), counts, chances, options);
}

// The 64 bits that start at bit `offset`.
uint64_t BitsFrom(const std::vector<uint64_t>& words, size_t offset) {
  const size_t shift = offset % 64;
  return words[offset / 64] >> shift | words[offset / 64 + 1] << 1 << (63 - shift);
}

struct ComplexityProfile {
  size_t complexity = 0;
  size_t jumps = 0;
};

// The Berlekamp-Massey algorithm (Massey 1969) on the top bit of each value, 64 bits at a time.
ComplexityProfile ProfileOfTopBits(std::span<const double> u) {
  const size_t n = u.size();
  std::vector<uint64_t> reversed(n / 64 + 3);
  for (size_t i = 0; i < n; ++i) reversed[i / 64] |= CellOf(u[n - 1 - i], 2) << (i % 64);
  std::vector<uint64_t> current(reversed.size());
  current[0] = 1;
  std::vector<uint64_t> earlier = {1};  // The polynomial before the last jump.
  size_t since_jump = 1;
  ComplexityProfile profile;
  for (size_t i = 0; i < n; ++i, ++since_jump) {
    const size_t words = profile.complexity / 64 + 1;
    uint64_t discrepancy = 0;
    for (size_t w = 0; w < words; ++w) {
      discrepancy ^= current[w] & BitsFrom(reversed, n - 1 - i + 64 * w);
    }
    if (std::popcount(discrepancy) % 2 == 0) continue;
    const bool jumps = 2 * profile.complexity <= i;
    std::vector<uint64_t> before(current.data(), current.data() + (jumps ? words : 0));
    const size_t shift = since_jump % 64;
    for (size_t w = 0; w < earlier.size(); ++w) {
      current[since_jump / 64 + w] ^= earlier[w] << shift;
      current[since_jump / 64 + w + 1] ^= earlier[w] >> 1 >> (63 - shift);
    }
    if (!jumps) continue;
    profile = {i + 1 - profile.complexity, profile.jumps + 1};
    earlier = std::move(before);
    since_jump = 0;
  }
  return profile;
}

}  // namespace

Results TestMatrixRank(Subject& subject, const Options& options) {
  return {RanksOfSide<32>(subject.spread(), options), RanksOfSide<256>(subject.spread(), options)};
}

Results TestLinearComplexity(Subject& subject, const Options& options) {
  // The time is quadratic. This many bits expose any register of up to 65,000.
  const size_t bits = std::min<size_t>(subject.size() / 2 * 2, 1 << 17);
  const ComplexityProfile profile = ProfileOfTopBits(subject.spread().first(bits));
  const auto n = static_cast<double>(bits);

  // Rueppel (1986): n/2, n/2 + 1, n/2 - 1, n/2 + 2, ... have the chances 1/2, 1/4, 1/8, 1/16, ...
  const double excess = static_cast<double>(profile.complexity) - n / 2;
  const double likelier = excess > 0 ? 2 * excess - 1 : -2 * excess;
  const double allowed = std::ceil(-std::log2(options.alpha)) - 1;
  const Result length{.variant = "length",
                      .statistic = static_cast<double>(profile.complexity),
                      .critical_low = n / 2 - std::floor(allowed / 2),
                      .critical_high = n / 2 + std::ceil(allowed / 2),
                      .p_value = std::exp2(-likelier),
                      .basis = Basis::kExact,
                      .details = {{"bits", n}}};

  // Carter (1989) gives the moments of the number of jumps.
  const auto count = static_cast<double>(profile.jumps);
  Result jumps =
      JudgeZ("jumps", (count - n / 4 - 1.0 / 3) / std::sqrt(n / 8 - 2.0 / 9), 0, options);
  jumps.details = {{"jumps", count}};
  return {length, jumps};
}

}  // namespace headwater::statistics
