// The project's own functions against the C library's in long double.
#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <limits>

#include "core/math/elementary.h"
#include "tests/unit/continuous/support.h"

namespace headwater::core {
namespace {

constexpr double kMathInfinity = std::numeric_limits<double>::infinity();

double UlpsFrom(long double exact, double value) {
  const double size = std::abs(static_cast<double>(exact));
  return static_cast<double>(std::abs(value - exact) /
                             (std::nextafter(size, kMathInfinity) - size));
}

// Over arguments of this sign whose sizes are spread evenly in the logarithm.
double WorstUlps(double (*function)(double), const std::function<long double(long double)>& exact,
                 double sign, double smallest, double largest) {
  Dice dice(7);
  double worst = 0;
  for (int i = 0; i < 40000; ++i) {
    const double x = sign * dice.Magnitude(smallest, largest);
    const double ulps = UlpsFrom(exact(x), function(x));
    if (!(ulps <= worst)) worst = std::isnan(ulps) ? kMathInfinity : ulps;
  }
  return worst;
}

// The sum of term(2), term(3), ... for |x| below 1/2.
long double FromSecondTerm(long double x, bool factorials) {
  long double sum = 0;
  long double power = x;
  for (int n = 2; n < 70; ++n) {
    power *= factorials ? x / n : -x;
    sum += factorials ? power : power / n;
  }
  return sum;
}

TEST(Elementary, ExponentialsAreAsAccurateAsStated) {
  const auto less_x = [](long double x) {
    return std::abs(x) < 0.5 ? FromSecondTerm(x, true) : expm1l(x) - x;
  };
  EXPECT_LE(WorstUlps(Exp, expl, -1, 600, 750), 2);
  for (const double sign : {-1, 1}) {
    EXPECT_LE(WorstUlps(Exp, expl, sign, 1e-6, 709.7), 2);
    EXPECT_LE(WorstUlps(Expm1, expm1l, sign, 1e-18, 709.7), 2);
    EXPECT_LE(WorstUlps(Expm1MinusX, less_x, sign, 1e-9, 700), 8);
  }
}

TEST(Elementary, LogarithmsAreAsAccurateAsStated) {
  const auto less_x = [](long double x) {
    return std::abs(x) < 0.5 ? FromSecondTerm(x, false) : log1pl(x) - x;
  };
  EXPECT_LE(WorstUlps(Log, logl, 1, 1e-323, 1e308), 2);
  EXPECT_LE(WorstUlps(Log, logl, 1, 0.5, 2), 2);
  EXPECT_LE(WorstUlps(Log1p, log1pl, 1, 1e-20, 1e20), 2);
  EXPECT_LE(WorstUlps(Log1p, log1pl, -1, 1e-5, 1), 2);
  EXPECT_LE(WorstUlps(Log1pMinusX, less_x, 1, 1e-9, 1e3), 8);
  EXPECT_LE(WorstUlps(Log1pMinusX, less_x, -1, 1e-9, 1), 8);
}

TEST(Elementary, EndsOfTheRanges) {
  EXPECT_EQ(Exp(0), 1);
  EXPECT_EQ(Exp(-kMathInfinity), 0);
  EXPECT_EQ(Exp(709.8), kMathInfinity);
  EXPECT_EQ(Expm1(-kMathInfinity), -1);
  EXPECT_EQ(Log(1), 0);
  EXPECT_EQ(Log(0), -kMathInfinity);
  EXPECT_EQ(Log(kMathInfinity), kMathInfinity);
  EXPECT_EQ(Log1p(-1), -kMathInfinity);
  EXPECT_TRUE(std::isnan(Log(-1)));
  EXPECT_TRUE(std::isnan(Exp(std::nan(""))));
}

TEST(Elementary, SineAndCosineOfTurns) {
  Dice dice(8);
  const long double turn = 2 * std::acos(-1.0L);
  for (int i = 0; i < 40000; ++i) {
    // Whole half turns only change the sign, and taking them off first keeps the oracle exact.
    const double turns = dice.Between(-2, 2);
    const auto sine_of = [turn](long double t) {
      const long double halves = std::round(2 * t);
      return std::sin(turn * (t - halves / 2)) * (std::fmod(halves, 2) == 0 ? 1 : -1);
    };
    const auto [sine, cosine] = SinCosOfTurns(turns);
    ASSERT_LE(UlpsFrom(sine_of(turns), sine), 2) << turns;
    ASSERT_LE(UlpsFrom(sine_of(turns + 0.25L), cosine), 2) << turns;
  }
}

TEST(Elementary, VectorPathEqualsScalarPathOnEveryTarget) {
  Dice dice(9);
  std::vector<double> exponents = {-kMathInfinity, kMathInfinity, 0};
  std::vector<double> positives = {1, std::numeric_limits<double>::max(), 0x1p-1022};
  while (exponents.size() < 20001) {
    exponents.push_back(dice.Between(-760, 720));
    positives.push_back(dice.Magnitude(1e-307, 1e308));
  }
  const auto mapped = [](auto function, std::vector<double> values, Path path) {
    function(values, path);
    return values;
  };
  OnEveryTarget([&] {
    EXPECT_TRUE(SameBits(mapped(ExpInPlace, exponents, Path::kVector),
                         mapped(ExpInPlace, exponents, Path::kScalar)));
    EXPECT_TRUE(SameBits(mapped(LogInPlace, positives, Path::kVector),
                         mapped(LogInPlace, positives, Path::kScalar)));
  });
}

}  // namespace
}  // namespace headwater::core
