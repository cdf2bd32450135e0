// Argument reduction and series as in Muller, "Elementary Functions" (2016), chapters 3 and 11.
#include "core/math/elementary.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numbers>

#include "core/math/series.h"

namespace headwater::core {
namespace {

double NearestWhole(double x) { return (x + series::kRounder) - series::kRounder; }

// For a whole k from -1022 to 1023.
double TwoToThe(double k) {
  const auto shifted = std::bit_cast<uint64_t>(k + series::kRounder) << series::kMantissaBits;
  return std::bit_cast<double>(shifted + series::kBitsOfOne);
}

// e^x = 2^k (1 + excess).
struct ReducedExp {
  double k;
  double excess;
};

ReducedExp ReduceExp(double x) {
  const double k = NearestWhole(x * std::numbers::log2e);
  const double r = (x - k * series::kLn2High) - k * series::kLn2Low;
  return {k, r + (r * r) * series::Polynomial(series::kExp, r)};
}

// f - log(1 + f) for 1 + f between the roots of 1/2 and 2, by log(1 + f) = 2 atanh(f / (2 + f)).
double LogShortfall(double f) {
  const double s = f / (2 + f);
  const double half_square = 0.5 * (f * f);
  return half_square - s * (half_square + (s * s) * series::Polynomial(series::kAtanh, s * s));
}

}  // namespace

double Exp(double x) {
  if (std::isnan(x)) return x;
  const auto [k, excess] =
      ReduceExp(std::clamp(x, series::kLowestExponent, series::kHighestExponent));
  // Two factors reach the subnormals and infinity, and round once.
  const double half = NearestWhole(0.5 * k);
  return ((1 + excess) * TwoToThe(half)) * TwoToThe(k - half);
}

double Expm1(double x) {
  if (!(std::abs(x) <= 708)) return Exp(x) - 1;
  const auto [k, excess] = ReduceExp(x);
  const double power = TwoToThe(k);
  return power * excess + (power - 1);
}

double Expm1MinusX(double x) {
  if (!(std::abs(x) < 0.69)) return std::isinf(x) ? std::abs(x) : Expm1(x) - x;
  // With e^(x/2) = 1 + half + rest, the square has no terms that cancel.
  const double half = 0.5 * x;
  const double rest = (half * half) * series::Polynomial(series::kExp, half);
  return (half + rest) * (half + rest) + 2 * rest;
}

double Log(double x) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  if (x == 0) return -kInfinity;
  if (x < 0) return std::numeric_limits<double>::quiet_NaN();
  if (!(x < kInfinity)) return x;
  const bool subnormal = x < std::numeric_limits<double>::min();
  const auto bits = std::bit_cast<uint64_t>(subnormal ? x * 0x1p54 : x);
  // x = 2^k (1 + f).
  const int64_t exponent =
      static_cast<int64_t>(bits - series::kBitsOfRootHalf) >> series::kMantissaBits;
  const double f =
      std::bit_cast<double>(bits - (static_cast<uint64_t>(exponent) << series::kMantissaBits)) - 1;
  const auto k = static_cast<double>(subnormal ? exponent - 54 : exponent);
  return k * series::kLn2High + (f - (LogShortfall(f) - k * series::kLn2Low));
}

double Log1p(double x) {
  if (x > -0.29 && x < 0.41) return x - LogShortfall(x);
  const double sum = 1 + x;
  if (!(sum > 0 && sum < 0x1p53)) return Log(sum);
  return Log(sum) + (x - (sum - 1)) / sum;
}

double Log1pMinusX(double x) {
  if (x > -0.29 && x < 0.41) return -LogShortfall(x);
  if (!(x > -0.49 && x < 0.98)) return std::isinf(x) ? -x : Log1p(x) - x;
  // With 1 + x = (1 + y)^2, no terms cancel.
  const double y = x / (1 + std::sqrt(1 + x));
  return -(2 * LogShortfall(y) + y * y);
}

SineCosine SinCosOfTurns(double turns) {
  const double quarters = NearestWhole(4 * turns);
  const double r = (turns - 0.25 * quarters) * (2 * std::numbers::pi);
  const double square = r * r;
  const double sine = r - (r * square) * series::Polynomial(series::kSine, square);
  const double cosine = 1 - square * series::Polynomial(series::kCosine, square);
  switch (static_cast<int64_t>(quarters) & 3) {
    case 0:
      return {sine, cosine};
    case 1:
      return {cosine, -sine};
    case 2:
      return {-sine, -cosine};
    default:
      return {-cosine, sine};
  }
}

}  // namespace headwater::core
