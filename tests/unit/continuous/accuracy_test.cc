// Quantiles against published values, and against an independent oracle on random parameters.
#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <numbers>

#include "core/laws/continuous/standard.h"
#include "tests/unit/continuous/oracle.h"
#include "tests/unit/continuous/support.h"

namespace headwater::core {
namespace {

constexpr double kNoEnd = std::numeric_limits<double>::infinity();

void ExpectAccurate(const Oracle& oracle, Dice& dice, size_t each = 12) {
  const std::vector<double> uniforms = dice.Uniforms(each);
  const std::vector<double> values = ValuesAt(*LawOf(oracle.spec), uniforms);
  for (size_t i = 0; i < uniforms.size(); ++i) {
    ASSERT_LE(ShareOfPromisedError(oracle, uniforms[i], values[i]), 1)
        << oracle.spec << " at " << std::hexfloat << uniforms[i] << " gave " << values[i];
  }
}

// Every law with its own random parameters, shapes from 1e-3 to 1e6.
std::vector<Oracle> RandomLaws(Dice& dice) {
  const auto shape = [&] { return dice.Magnitude(1e-3, 1e6); };
  const auto scale = [&] { return dice.Magnitude(1e-6, 1e6); };
  const auto location = [&] { return dice.Between(-10, 10); };
  const double low = dice.Between(0, 1);
  const double mode = dice.Between(1, 2);
  const double high = dice.Between(2, 3);
  return {OracleOf("normal", {location(), scale()}),
          OracleOf("lognormal", {location(), dice.Magnitude(1e-3, 100)}),
          OracleOf("exponential", {scale()}),
          OracleOf("weibull", {shape(), scale()}),
          OracleOf("rayleigh", {scale()}),
          OracleOf("pareto", {shape(), scale()}),
          OracleOf("gamma", {shape(), scale()}),
          OracleOf("erlang", {std::ceil(dice.Magnitude(0.5, 1e6)), scale()}),
          OracleOf("chi_square", {shape()}),
          OracleOf("beta", {shape(), shape()}),
          OracleOf("student_t", {shape()}),
          OracleOf("f", {shape(), shape()}),
          OracleOf("pert", {low, mode, high, dice.Between(0, 10)}),
          OracleOf("triangular", {low, mode, high}),
          OracleOf("cauchy", {location(), scale()}),
          OracleOf("laplace", {location(), scale()}),
          OracleOf("logistic", {location(), scale()}),
          OracleOf("gumbel", {location(), scale()})};
}

TEST(QuantileAccuracy, MatchesMpmathAtBothEnds) {
  struct Ends {
    const char* spec;
    double first;  // At 2^-53.
    double last;   // At 1 - 2^-53.
  };
  // From mpmath 1.2.1 at 80 digits.
  for (const auto& [spec, first, last] :
       {Ends{"normal", -8.2095361516013868556, 8.2095361516013868556},
        Ends{"exponential", 1.1102230246251566021e-16, 36.736800569677101399},
        Ends{"gamma(shape=2.5)", 6.7111146557054286862e-7, 42.097516118260656091},
        Ends{"gamma(shape=1e6)", 991812.58221929980837, 1008231.6820684779151},
        Ends{"beta(a=1000,b=3)", 0.95733867577887968264, 0.99999999127522625604},
        Ends{"student_t(df=2.5)", -2111589.6492094181553, 2111589.6492094181553},
        Ends{"f(df1=5,df2=10)", 2.3499360941340362447e-7, 5076.8836192875643400}}) {
    EXPECT_NEAR(QuantileOf(spec, 0x1p-53) / first, 1, 2e-14) << spec;
    EXPECT_NEAR(QuantileOf(spec, 1 - 0x1p-53) / last, 1, 2e-14) << spec;
  }
}

TEST(QuantileAccuracy, TheMeasureSeesAnErrorOfTwiceThePromise) {
  const Oracle oracle = OracleOf("gamma", {2.5, 1});
  for (const double u : {0x1p-53, 0.3, 1 - 0x1p-53}) {
    const double x = QuantileOf(oracle.spec, u);
    EXPECT_NEAR(ShareOfPromisedError(oracle, u, x * (1 + 2e-12)), 2, 0.05);
    EXPECT_NEAR(ShareOfPromisedError(oracle, u, x * (1 - 2e-12)), 2, 0.05);
  }
}

TEST(QuantileAccuracy, HoldsOnRandomParameters) {
  Dice dice(1);
  for (int round = 0; round < 40; ++round) {
    for (const Oracle& oracle : RandomLaws(dice)) ExpectAccurate(oracle, dice);
  }
}

TEST(QuantileAccuracy, HoldsAtTheCornersOfTheRange) {
  Dice dice(2);
  for (const double a : {1e-3, 0.02, 1.0, 1e6}) {
    for (const char* name : {"gamma", "weibull", "pareto"}) {
      for (const double scale : {1e-200, 1.0, 1e200}) {
        ExpectAccurate(OracleOf(name, {a, scale}), dice, 60);
      }
    }
    ExpectAccurate(OracleOf("chi_square", {a}), dice, 60);
    ExpectAccurate(OracleOf("student_t", {a}), dice, 60);
    for (const double b : {1e-3, 0.02, 1.0, 1e6}) {
      ExpectAccurate(OracleOf("beta", {a, b}), dice, 60);
      ExpectAccurate(OracleOf("f", {a, b}), dice, 60);
    }
  }
  for (const double mode : {0.0, 1e-9, 1.0}) {
    ExpectAccurate(OracleOf("triangular", {0, mode, 1}), dice, 60);
    ExpectAccurate(OracleOf("pert", {0, mode, 1, 4}), dice, 60);
  }
}

TEST(QuantileAccuracy, HoldsForRandomTruncations) {
  Dice dice(3);
  for (int round = 0; round < 15; ++round) {
    for (Oracle& whole : RandomLaws(dice)) {
      const std::vector<double> uniforms = dice.Uniforms(2);
      const auto first = static_cast<size_t>(dice.Between(0, 8));
      const std::vector<double> ends =
          ValuesAt(*LawOf(whole.spec), {uniforms[first], uniforms[first + 4]});
      if (ends[0] < ends[1]) ExpectAccurate(TruncatedOracle(whole, ends[0], ends[1]), dice, 5);
    }
  }
}

TEST(QuantileAccuracy, HoldsForFarAndNestedTruncations) {
  Dice dice(4);
  const Oracle normal = OracleOf("normal", {0, 1});
  for (const Oracle& oracle :
       {TruncatedOracle(normal, 10, 11), TruncatedOracle(normal, -11, -10),
        TruncatedOracle(normal, 38, kNoEnd), TruncatedOracle(normal, -kNoEnd, -120),
        TruncatedOracle(normal, 1, 1 + 0x1p-30),
        TruncatedOracle(TruncatedOracle(normal, 3, kNoEnd), 4, 5),
        TruncatedOracle(TruncatedOracle(normal, -1, 2), -5, 0.5),
        TruncatedOracle(OracleOf("exponential", {2}), 3000, kNoEnd),
        TruncatedOracle(OracleOf("gamma", {2.5, 1}), 5000, 5002),
        TruncatedOracle(OracleOf("gamma", {30, 1}), -1, 1e-100),
        TruncatedOracle(OracleOf("beta", {50, 60}), 0.999999, kNoEnd),
        TruncatedOracle(OracleOf("student_t", {3}), 1e200, kNoEnd),
        TruncatedOracle(OracleOf("gumbel", {0, 1}), -kNoEnd, -8),
        TruncatedOracle(OracleOf("triangular", {0, 1, 4}), 3.9999, 7),
        TruncatedOracle(TruncatedOracle(OracleOf("uniform", {1, 9}), 2, 20), 0, 3)}) {
    ExpectAccurate(oracle, dice, 40);
  }
}

TEST(QuantileAccuracy, ValuesNearAMedianOrAnEndAtZeroKeepTheirDigits) {
  // The first term of the series is exact to far more digits than these.
  const double slope = std::sqrt(2 * std::numbers::pi);
  EXPECT_NEAR(QuantileOf("normal", 0.5 + 0x1p-53) / (slope * 0x1p-53), 1, 1e-12);
  EXPECT_NEAR(QuantileOf("truncated(of=normal,low=0)", 0x1p-53) / (slope * 0x1p-54), 1, 1e-12);
  // Beyond a far end the normal is exponential.
  EXPECT_NEAR(QuantileOf("truncated(of=normal(mean=-1e9),low=0)", 0.5) * 1e9, std::numbers::ln2,
              1e-12);
}

TEST(QuantileAccuracy, TinyShapesAreRightInDistribution) {
  for (const double a : {1e-300, 1e-49, 1e-9}) {
    // Beta is near 1 with chance a / (a + b).
    for (const double ratio : {1.0, 3.0, 1e4}) {
      const std::vector<double> ends = ValuesAt(*LawOf(OracleOf("beta", {a, a * ratio}).spec),
                                                {1 - 1.01 / (1 + ratio), 1 - 0.99 / (1 + ratio)});
      EXPECT_LT(ends[0], 1e-9) << a << " " << ratio;
      EXPECT_GT(ends[1], 1 - 1e-9) << a << " " << ratio;
    }
    // The gamma distribution function is x^a there.
    EXPECT_NEAR(ValuesAt(*MakeLogGammaLaw(a).value(), {0.3})[0] * a, std::log(0.3), 1e-8);
  }
  EXPECT_EQ(QuantileOf("beta(a=1e-49,b=1e-40)", 1 - 1.01e-9), 0);
  EXPECT_EQ(QuantileOf("beta(a=1e-49,b=1e-40)", 1 - 0.99e-9), 1);
  EXPECT_EQ(QuantileOf("gamma(shape=0.001)", 0.4), 0);
  Dice dice(5);
  ExpectAccurate(OracleOf("beta", {1e-4, 1e-4}), dice, 100);
  ExpectAccurate(OracleOf("gamma", {1e-8, 1}), dice, 100);
}

TEST(QuantileAccuracy, NeverFallsAcrossTheJoinsOfATable) {
  std::vector<double> uniforms;
  for (int octave = 2; octave < 18; ++octave) {
    for (int piece = 33; piece <= 64; ++piece) {
      const double join = std::ldexp(piece / 32.0, -octave);
      for (const double u : {join, 1 - join}) {
        uniforms.insert(uniforms.end(), {std::nextafter(u, 0.0), u, std::nextafter(u, 1.0)});
      }
    }
  }
  std::sort(uniforms.begin(), uniforms.end());
  Dice dice(6);
  for (int round = 0; round < 8; ++round) {
    for (const Oracle& oracle : RandomLaws(dice)) {
      const std::vector<double> values = ValuesAt(*LawOf(oracle.spec), uniforms);
      for (size_t i = 1; i < values.size(); ++i) {
        ASSERT_LE(values[i - 1] - values[i], 1e-12 * std::max(std::abs(values[i]), oracle.scale))
            << oracle.spec << " at " << std::hexfloat << uniforms[i];
      }
    }
  }
}

}  // namespace
}  // namespace headwater::core
