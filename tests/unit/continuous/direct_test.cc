// `method=direct` against independent oracles, and the laws of its families that shrink to a point.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

#include "absl/strings/str_cat.h"
#include "core/laws/continuous/direct/direct.h"
#include "core/laws/continuous/standard.h"
#include "tests/unit/continuous/oracle.h"
#include "tests/unit/continuous/support.h"

namespace headwater::core {
namespace {

std::string Direct(const std::string& spec) {
  return spec.substr(0, spec.size() - 1) + ",method=direct)";
}

void ExpectDirectIsAccurate(const Oracle& oracle, Dice& dice, size_t each) {
  const std::vector<double> uniforms = dice.Uniforms(each);
  const std::vector<double> values = ValuesAt(*LawOf(Direct(oracle.spec)), uniforms);
  for (size_t i = 0; i < uniforms.size(); ++i) {
    ASSERT_LE(ShareOfPromisedError(oracle, uniforms[i], values[i]), 1)
        << oracle.spec << " at " << std::hexfloat << uniforms[i] << " gave " << values[i];
  }
}

TEST(DirectMethod, IsAccurateOnRandomParameters) {
  Dice dice(21);
  for (int round = 0; round < 150; ++round) {
    const auto shape = [&] {
      return round % 2 == 0 ? dice.Magnitude(1e-3, 1e6) : dice.Magnitude(0.1, 300);
    };
    for (const Oracle& oracle :
         {OracleOf("gamma", {shape(), dice.Magnitude(1e-6, 1e6)}),
          OracleOf("erlang", {std::ceil(shape()), dice.Magnitude(1e-6, 1e6)}),
          OracleOf("chi_square", {shape()}), OracleOf("beta", {shape(), shape()}),
          OracleOf("student_t", {shape()}), OracleOf("f", {shape(), shape()}),
          OracleOf("pert",
                   {dice.Between(0, 1), dice.Between(1, 2), dice.Between(2, 3), shape()})}) {
      ExpectDirectIsAccurate(oracle, dice, 6);
    }
  }
}

TEST(DirectMethod, IsAccurateAtTheCornersAndWhereItsMethodsMeet) {
  Dice dice(22);
  const std::vector<double> shapes = {1e-20, 1e-8, 1e-3, 1 - 0x1p-53, 1, 2, 8, 61, 130, 900, 1e6};
  for (const double a : shapes) {
    for (const double scale : {1e-200, 1.0, 1e200}) {
      ExpectDirectIsAccurate(OracleOf("gamma", {a, scale}), dice, 20);
    }
    ExpectDirectIsAccurate(OracleOf("student_t", {a}), dice, 20);
    for (const double b : shapes) {
      ExpectDirectIsAccurate(OracleOf("beta", {a, b}), dice, 5);
      ExpectDirectIsAccurate(OracleOf("f", {a, b}), dice, 5);
    }
  }
}

TEST(DirectMethod, MatchesMpmathAtExtremeShapes) {
  struct Known {
    const char* spec;
    double u;
    double x;
  };
  // From mpmath 1.4.1, by quadrature of the density at 60 digits.
  for (const auto& [spec, u, x] : std::vector<Known>{
           {"gamma(shape=1e15)", 0x1p-65, 999999710484217.91003},
           {"gamma(shape=1e15)", 1 - 0x1p-53, 1000000259608349.8577},
           {"gamma(shape=1e-15)", 1 - 0x1p-53, 1.4302748472367440321},
           {"beta(a=0.5,b=1e15)", 1 - 0x1p-53, 3.4381626105833623332e-14},
           {"beta(a=1e15,b=3e14)", 0x1p-65, 0.76923066224699140212},
           {"beta(a=3,b=1e-18)", 0x1p-65, 0.38535035884129584529},
           {"f(df1=1e15,df2=3)", 0x1p-65, 0.031838979670034137079},
           {"f(df1=1e15,df2=3)", 1 - 0x1p-53, 53710637364.382083578},
           {"f(df1=700,df2=1e15)", 0.3, 0.97129423594586328035},
           {"student_t(df=1e15)", 0x1p-65, -9.1552937726862666826},
           {"student_t(df=0.5)", 0x1p-65, -1.3999096201143083555e+38},
       }) {
    EXPECT_NEAR(QuantileOf(Direct(spec), u) / x, 1, 2e-13) << spec << " at " << u;
  }
}

TEST(DirectMethod, TinyShapesAreRightInDistribution) {
  for (const double a : {1e-300, 1e-49, 1e-9}) {
    // Beta is near 1 with chance a / (a + b).
    for (const double ratio : {1.0, 3.0, 1e4}) {
      const LawPtr law = LawOf(Direct(OracleOf("beta", {a, a * ratio}).spec));
      const auto ends = ValuesAt(*law, {1 - 1.01 / (1 + ratio), 1 - 0.99 / (1 + ratio)});
      EXPECT_LT(ends[0], 1e-9) << a << " " << ratio;
      EXPECT_GT(ends[1], 1 - 1e-9) << a << " " << ratio;
    }
  }
  // The first share is all where log(u1) / a1 is above log(u2) / a2.
  const LawPtr shares = LawOf("dirichlet(alpha=[1e-300,2e-300],method=direct)");
  EXPECT_THAT(ValuesAt(*shares, {0.5, 0.24, 0.5, 0.26}), testing::ElementsAre(1, 0, 0, 1));
}

// The tables come from quadrature, and share no step with this method.
TEST(DirectMethod, AgreesWithTheTablesOverTheWholeRange) {
  Dice dice(23);
  for (int round = 0; round < 120; ++round) {
    const auto shape = [&] {
      return dice.Magnitude(dice.Between(0, 1) < 0.2 ? kSmallestShape : 1e-3, kLargestShape);
    };
    for (const Oracle& oracle : {OracleOf("gamma", {shape(), 1}), OracleOf("student_t", {shape()}),
                                 OracleOf("f", {shape(), shape()})}) {
      const LawPtr table = LawOf(oracle.spec);
      const LawPtr direct = LawOf(Direct(oracle.spec));
      for (const double u : dice.Uniforms(2)) {
        const double slack = 0x1p-48 * u;
        const auto around =
            ValuesAt(*table, {std::max(u - slack, 0x1p-65), u, std::min(u + slack, 1 - 0x1p-53)});
        const double x = ValuesAt(*direct, {u})[0];
        const double error = 2e-12 * std::max({std::abs(x), oracle.scale, 1e-300});
        ASSERT_TRUE(x >= std::ranges::min(around) - error && x <= std::ranges::max(around) + error)
            << oracle.spec << " at " << std::hexfloat << u << ": " << x << " for " << around[1];
      }
    }
  }
}

TEST(DirectMethod, NeverFallsByMoreThanItsError) {
  Dice dice(24);
  for (int round = 0; round < 60; ++round) {
    const auto shape = [&] { return dice.Magnitude(0.05, 1000); };
    for (const Oracle& oracle : {OracleOf("gamma", {shape(), 1}), OracleOf("student_t", {shape()}),
                                 OracleOf("beta", {shape(), shape()})}) {
      const LawPtr law = LawOf(Direct(oracle.spec));
      std::vector<double> uniforms = dice.Uniforms(40);
      // Where surfaces of the large shapes join and end.
      for (int join = -16; join <= 16; ++join) {
        const double u = 0.5 * std::erfc(0.25 * join / std::sqrt(2.0));
        for (int step = -3; step <= 3; ++step) uniforms.push_back(u * (1 + step * 0x1p-50));
      }
      std::ranges::sort(uniforms);
      const std::vector<double> values = ValuesAt(*law, uniforms);
      for (size_t i = 1; i < values.size(); ++i) {
        ASSERT_LE(values[i - 1] - values[i], 1e-12 * std::max(std::abs(values[i]), oracle.scale))
            << oracle.spec << " at " << std::hexfloat << uniforms[i];
      }
    }
  }
}

TEST(DirectMethod, StudentIsExactlySymmetric) {
  Dice dice(25);
  for (const char* df : {"1e-300", "0.01", "1.5", "5", "1e15"}) {
    const LawPtr law = LawOf(absl::StrCat("student_t(df=", df, ",method=direct)"));
    EXPECT_TRUE(SameBits(ValuesAt(*law, {0.5}), {0.0})) << df;
    for (int i = 0; i < 200; ++i) {
      const double u = 1 - dice.Magnitude(0x1p-53, 0.5);
      const std::vector<double> pair = ValuesAt(*law, {u, 1 - u});
      ASSERT_TRUE(pair[0] > 0 && pair[0] == -pair[1]) << df << " at " << u;
    }
  }
}

TEST(DirectMethod, GivesTheScalarBitsWhateverItsNeighboursOnEveryTarget) {
  Dice dice(26);
  for (const ShapeFamily family : {ShapeFamily::kGamma, ShapeFamily::kLogGamma, ShapeFamily::kBeta,
                                   ShapeFamily::kFisher, ShapeFamily::kStudent}) {
    for (const double smallest : {0.01, 0.5 * kSmallestShape, 1e-20}) {
      const auto block = std::make_unique<ShapeBlock>();
      std::vector<double> uniforms = dice.Uniforms(119);
      std::shuffle(uniforms.begin(), uniforms.end(), std::mt19937(1));
      block->count = uniforms.size();
      for (size_t i = 0; i < block->count; ++i) {
        const double largest = smallest == 0.01 ? 1e4 : kLargestShape;
        block->Set(i, {dice.Magnitude(smallest, largest), dice.Magnitude(smallest, largest)});
        block->u[i] = uniforms[i];
      }
      const auto values_by = [&](Path path) {
        DirectQuantiles(family, *block, path);
        return std::vector(block->values.begin(), block->values.begin() + block->count);
      };
      const std::vector<double> scalar = values_by(Path::kScalar);
      EXPECT_TRUE(std::ranges::all_of(scalar, [](double x) { return std::isfinite(x); }));
      OnEveryTarget([&] { EXPECT_TRUE(SameBits(values_by(Path::kVector), scalar)); });
    }
  }
}

TEST(DirectMethod, ServesInsideOtherLaws) {
  const std::string direct = "gamma(shape=2.5,method=direct)";
  EXPECT_TRUE(LawOf(direct)->traits().monotone);
  EXPECT_TRUE(SameBits(Draw("truncated(of=" + direct + ",low=1,high=4)", 50),
                       Draw("truncated(of=gamma(shape=2.5),low=1,high=4)", 50)));
  for (const auto& [before, after] :
       {std::pair("sum(of=", ",n=3)"), std::pair("mixture(of=[normal,", "],weights=[1,2])"),
        std::pair("rejection(x=[0.5,1,3],density=[0,2,0],envelope=", ")")}) {
    const std::vector<double> values = Draw(before + direct + after, 50);
    EXPECT_THAT(values,
                testing::Pointwise(testing::DoubleNear(1e-11),
                                   Draw(absl::StrCat(before, "gamma(shape=2.5)", after), 50)));
  }
  EXPECT_THAT(
      Draw("dirichlet(alpha=[0.01,2,700],method=direct)", 50),
      testing::Pointwise(testing::DoubleNear(1e-12), Draw("dirichlet(alpha=[0.01,2,700])", 50)));
}

TEST(ShrunkShapes, GiveTheirPointAtTheUsualCost) {
  for (const char* method : {"inversion", "direct", "rejection"}) {
    const auto gamma = [method](const char* parameters) {
      return absl::StrCat("gamma(", parameters, ",method=", method, ")");
    };
    for (const auto& [point, near] :
         {std::pair("shape=0", "shape=0.5"), std::pair("shape=2,scale=0", "shape=2")}) {
      EXPECT_TRUE(SameBits(Draw(gamma(point), 9), std::vector(9, 0.0))) << gamma(point);
      EXPECT_EQ(LawOf(gamma(point))->traits().inputs, LawOf(gamma(near))->traits().inputs);
      EXPECT_EQ(LawOf(gamma(point))->traits().monotone, LawOf(gamma(near))->traits().monotone);
    }
  }
  for (const std::string method : {",method=inversion)", ",method=direct)"}) {
    EXPECT_THAT(Draw("pert(low=-2,mode=-2,high=-2" + method, 9), testing::Each(-2));
    EXPECT_TRUE(SameBits(Draw("student_t(df=inf" + method, 99), Draw("normal", 99)));
    const auto two = ValuesAt(*LawOf("dirichlet(alpha=[2,5]" + method), {0.2, 0.9});
    EXPECT_TRUE(
        SameBits(ValuesAt(*LawOf("dirichlet(alpha=[0,2,0,5]" + method), {0.7, 0.2, 0.1, 0.9}),
                 {0, two[0], 0, two[1]}));
    EXPECT_THAT(Draw("dirichlet(alpha=[0,1e-300]" + method, 1), testing::ElementsAre(0, 1));
  }
}

TEST(ShrunkShapes, RefuseWhatLiesBetween) {
  for (const auto& [spec, message] :
       {std::pair("gamma(shape=1e-301,method=direct)", "gamma.shape: must be 0, or from 1e-300"),
        std::pair("student_t(df=1e16)", "student_t.df: must be from 1e-300 to 1e+15, or inf"),
        std::pair("student_t(df=-inf)", "student_t.df:"),
        std::pair("pert(low=2,mode=3,high=2)", "pert.mode:"),
        std::pair("dirichlet(alpha=[1,1e-301])", "got 1e-301 (item 2)"),
        std::pair("dirichlet(alpha=[0,0],method=direct)", "dirichlet.alpha: must not be all 0")}) {
    EXPECT_THAT(std::string(MakeLaw(spec).status().message()), testing::HasSubstr(message));
  }
}

}  // namespace
}  // namespace headwater::core
