// The constants and Taylor series that the scalar and the vector functions share.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace headwater::core::series {

// log 2 in two parts. The first ends in 21 zero bits, so that its multiples are exact (Cody and
// Waite 1980).
inline constexpr double kLn2High = 0x1.62e42feep-1;
inline constexpr double kLn2Low = 0x1.a39ef35793c76p-33;

// Adding this rounds a small number to an integer, which lands in the sum's low bits.
inline constexpr double kRounder = 0x1.8p52;

// Beyond these, e^x is 0 or infinite.
inline constexpr double kLowestExponent = -746;
inline constexpr double kHighestExponent = 710;

inline constexpr int kMantissaBits = 52;
inline constexpr uint64_t kBitsOfOne = 0x3FF0000000000000;
inline constexpr uint64_t kBitsOfRootHalf = 0x3FE6A09E667F3BCD;

// 1/first!, sign/(first + step)!, 1/(first + 2 step)!, ...
template <size_t N>
constexpr std::array<double, N> InverseFactorials(int first, int step, double sign) {
  std::array<double, N> terms = {};
  double factorial = 1;  // Exact up to 22!.
  int reached = 0;
  for (size_t i = 0; i < N; ++i) {
    while (reached < first + static_cast<int>(i) * step) factorial *= ++reached;
    terms[i] = (i % 2 == 0 ? 1 : sign) / factorial;
  }
  return terms;
}

// (e^r - 1 - r) / r^2 in powers of r, for |r| up to log(2) / 2.
inline constexpr auto kExp = InverseFactorials<12>(2, 1, 1);
// (r - sin r) / r^3 and (1 - cos r) / r^2 in powers of r^2, for |r| up to pi / 4.
inline constexpr auto kSine = InverseFactorials<8>(3, 2, -1);
inline constexpr auto kCosine = InverseFactorials<8>(2, 2, -1);
// (2 atanh s - 2 s) / s^3 in powers of s^2, for |s| up to 0.172.
inline constexpr std::array<double, 10> kAtanh = {2.0 / 3,  2.0 / 5,  2.0 / 7,  2.0 / 9,  2.0 / 11,
                                                  2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19, 2.0 / 21};

// Horner's rule on the even and the odd terms apart, which halves the chain of dependent steps.
template <size_t N>
constexpr double Polynomial(const std::array<double, N>& terms, double x) {
  static_assert(N % 2 == 0);
  const double square = x * x;
  double even = terms[N - 2];
  double odd = terms[N - 1];
#pragma GCC unroll 16
  for (size_t i = N - 2; i > 0; i -= 2) {
    even = even * square + terms[i - 2];
    odd = odd * square + terms[i - 1];
  }
  return even + odd * x;
}

}  // namespace headwater::core::series
