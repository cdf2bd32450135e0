// The methods other than inversion, and the refusals of all continuous laws.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>
#include <utility>

#include "absl/strings/str_format.h"
#include "core/laws/continuous/continuous_law.h"
#include "tests/unit/continuous/oracle.h"
#include "tests/unit/continuous/support.h"

namespace headwater::core {
namespace {

// Kolmogorov's statistic. A sample of the law exceeds 2.7 once in a million.
double ScaledDistance(std::vector<double> values, const Oracle::TailFunction& tail) {
  std::sort(values.begin(), values.end());
  const auto count = static_cast<double>(values.size());
  double distance = 0;
  for (size_t i = 0; i < values.size(); i += 1 + values.size() / 2000) {
    const auto below = static_cast<double>(tail(values[i], false));
    distance = std::max(distance, std::abs(below - static_cast<double>(i) / count));
  }
  return distance * std::sqrt(count);
}

TEST(Ziggurat, TailsBeyondTheLayersHaveTheirMassAndShape) {
  for (const auto& [spec, oracle, start] :
       {std::tuple("normal(method=ziggurat)", OracleOf("normal", {0, 1}), 3.5),
        std::tuple("exponential(method=ziggurat)", OracleOf("exponential", {1}), 7.5)}) {
    constexpr size_t kCount = 8'000'000;
    std::vector<double> far;
    for (const double value : Draw(spec, kCount)) {
      if (std::abs(value) > start) far.push_back(std::abs(value));
    }
    const auto expected =
        static_cast<double>(kCount * (oracle.tail(start, true) + oracle.tail(-start, false)));
    EXPECT_NEAR(static_cast<double>(far.size()), expected, 5 * std::sqrt(expected)) << spec;
    EXPECT_LT(ScaledDistance(far, TruncatedOracle(oracle, start, 1e9).tail), 2.7) << spec;
  }
}

TEST(Ziggurat, GivesTheScalarBitsOnEveryTarget) {
  // Each layer and sign, at the least and the greatest size, and with many that miss the first try.
  std::vector<uint64_t> words = {0, 1, UINT64_MAX};
  std::mt19937_64 random(5);
  constexpr uint64_t kSizeBits = UINT64_MAX >> 9;
  for (uint64_t i = 0; i < 40'000; ++i) {
    const uint64_t size = i < 512 ? 0 : i < 1024 ? kSizeBits : ~(random() >> (9 + i % 11));
    words.push_back(i << 55 | (size & kSizeBits));
  }
  std::vector<uint64_t> places(words.size());
  for (uint64_t& place : places) place = random();
  for (const char* spec :
       {"normal(mean=-1.5,sd=3,method=ziggurat)", "normal(sd=5e-324,method=ziggurat)",
        "exponential(rate=0.3,method=ziggurat)"}) {
    for (const auto scattered : {std::span<uint64_t>(), std::span(places)}) {
      const auto values_by = [&](Path path) {
        std::vector<double> values(words.size());
        LawOf(spec)->Transform({.variates = words.size(),
                                .words = words,
                                .reals = values,
                                .first = {3, 4, 5},
                                .path = path,
                                .scattered_substreams = scattered,
                                .scattered_positions = scattered});
        return values;
      };
      const std::vector<double> scalar = values_by(Path::kScalar);
      OnEveryTarget([&] { EXPECT_TRUE(SameBits(values_by(Path::kVector), scalar)) << spec; });
    }
  }
}

TEST(Ziggurat, ServesInsideOtherLaws) {
  EXPECT_LT(ScaledDistance(Draw("sum(of=normal(method=ziggurat),n=4)", 100'000),
                           OracleOf("normal", {0, 2}).tail),
            2.7);
}

TEST(GammaRejection, FitsFromSmallToHugeShapes) {
  for (const double shape : {0.02, 0.999, 1.0, 7.0, 1e6}) {
    const std::vector<double> values =
        Draw(absl::StrCat("gamma(shape=", shape, ",scale=3,method=rejection)"), 100'000);
    EXPECT_LT(ScaledDistance(values, OracleOf("gamma", {shape, 3}).tail), 2.7) << shape;
    EXPECT_GT(ScaledDistance(values, OracleOf("gamma", {shape * 1.05, 3}).tail), 2.7) << shape;
  }
  EXPECT_LT(ScaledDistance(Draw("gamma(shape=1e15,method=rejection)", 100'000),
                           OracleOf("normal", {1e15, std::sqrt(1e15)}).tail),
            2.7);
  EXPECT_THAT(Draw("gamma(shape=1e-300,method=rejection)", 100), testing::Each(0));
}

TEST(BoxMuller, FollowsThePaperAndKeepsNoSpare) {
  const std::vector<double> pair = ValuesAt(*LawOf("box_muller_pair(mean=1,sd=2)"), {0.3, 0.6});
  const double radius = std::sqrt(-2 * std::log(0.3));
  EXPECT_NEAR(pair[0], 1 + 2 * radius * std::cos(1.2 * std::numbers::pi), 1e-14);
  EXPECT_NEAR(pair[1], 1 + 2 * radius * std::sin(1.2 * std::numbers::pi), 1e-14);

  const std::vector<double> pairs = Draw("box_muller_pair", 101);
  const std::vector<double> singles = Draw("normal(method=box_muller)", 101);
  for (size_t i = 0; i < singles.size(); ++i) EXPECT_EQ(singles[i], pairs[2 * i]);
}

TEST(Rejection, FitsUnderEveryKindOfEnvelope) {
  const Oracle triangle = OracleOf("triangular", {0, 0.25, 1});
  for (const std::string envelope :
       {"uniform(low=-1,high=1)", "normal(mean=0.4,sd=0.3)", "exponential(rate=2)", "beta(a=2,b=2)",
        "beta(a=0.5,b=0.5)", "student_t(df=2)", "f(df1=2,df2=5)", "cauchy",
        "triangular(low=0,mode=0.25,high=1)", "truncated(of=gumbel,low=0,high=1)"}) {
    const std::string spec =
        "rejection(x=[-3,0,0.25,1],density=[0,0,7,0],envelope=" + envelope + ")";
    EXPECT_LT(ScaledDistance(Draw(spec, 50'000), triangle.tail), 2.7) << envelope;
  }
}

TEST(Rejection, KeepsExactlyTheProposalsUnderTheDensity) {
  // A spike narrower than any cell of the squeeze, on a ramp, under a normal with its mode inside.
  const std::string spec =
      "rejection(x=[-1,0.5,0.501,0.502,1],density=[0,3,9,3,3],envelope=normal,bound=10)";
  const auto density = [](double x) {
    if (std::abs(x) > 1) return 0.0;
    return (std::min(2 * (x + 1), 3.0) + std::max(6 - 6000 * std::abs(x - 0.501), 0.0)) / 3.756;
  };
  Dice dice(17);
  std::vector<double> tries(200'000);
  for (double& u : tries) u = dice.Between(0, 1);
  const std::vector<double> proposals = ValuesAt(*LawOf("normal"), tries);
  const std::vector<double> values = ValuesAt(*LawOf(spec), tries);
  for (size_t i = 0; i < values.size(); ++i) {
    const double x = proposals[2 * i];
    const double envelope = 10 * std::exp(-x * x / 2) / std::sqrt(2 * std::numbers::pi);
    ASSERT_EQ(values[i] == x, tries[2 * i + 1] * envelope < density(x)) << x;
  }
}

TEST(Rejection, EnvelopeDensitiesAreTheSlopesOfTheOracles) {
  for (const Oracle& oracle :
       {OracleOf("normal", {1, 2}), OracleOf("weibull", {0.7, 3}), OracleOf("rayleigh", {2}),
        OracleOf("pareto", {2, 3}), OracleOf("gamma", {2.5, 3}), OracleOf("pert", {1, 2, 6, 4}),
        OracleOf("student_t", {3}), OracleOf("cauchy", {1, 2}), OracleOf("f", {5, 10}),
        OracleOf("triangular", {1, 2, 6}), TruncatedOracle(OracleOf("beta", {2, 5}), 0.5, 0.7)}) {
    const auto law = std::dynamic_pointer_cast<const ContinuousLaw>(LawOf(oracle.spec));
    for (const double u : {0.01, 0.4, 0.99}) {
      const long double x = law->Quantile(u);
      const long double slope =
          (oracle.tail(x + 1e-8L, false) - oracle.tail(x - 1e-8L, false)) / 2e-8L;
      EXPECT_NEAR(law->Density(static_cast<double>(x)) / slope, 1, 1e-7) << oracle.spec;
    }
  }
}

TEST(Rejection, ABoundIsCheckedToSixDigits) {
  // f(x) = 2 (1 - x) over g(x) = 3 e^(-3 x) peaks between the corners, at x = 2/3.
  const double bound = 2 * std::exp(2.0) / 9;
  const auto made = [](double c) {
    return MakeLaw(absl::StrFormat(
        "rejection(x=[0,1],density=[1,0],envelope=exponential(rate=3),bound=%.17g)", c));
  };
  EXPECT_TRUE(made(bound).ok());
  EXPECT_THAT(std::string(made(bound * (1 - 1e-6)).status().message()),
              testing::StartsWith("rejection.bound: "));
}

TEST(OtherMethods, AVariateDependsOnItsAddressAlone) {
  for (const char* spec : {"normal(method=ziggurat)", "exponential(method=ziggurat)",
                           "gamma(shape=0.5,method=rejection)", "normal(method=box_muller)",
                           "rejection(x=[0,1],density=[0,1],envelope=normal)"}) {
    const std::vector<double> whole = Draw(spec, 3000);
    EXPECT_TRUE(SameBits(Draw(spec, 2223, 777), {whole.begin() + 777, whole.end()})) << spec;
  }
}

TEST(ContinuousRefusals, NameTheField) {
  for (const auto& [spec, field] : std::vector<std::pair<std::string, std::string>>{
           {"normal(sd=-1)", "normal.sd"},
           {"normal(mean=inf)", "normal.mean"},
           {"normal(sd=1e308)", "normal.sd"},
           {"exponential(rate=1e-320)", "exponential.rate"},
           {"gamma(shape=-1.9e-16)", "gamma.shape"},
           {"gamma(shape=1e16)", "gamma.shape"},
           {"gamma(shape=1e10,scale=1e300)", "gamma.scale"},
           {"erlang(shape=2.5)", "erlang.shape"},
           {"beta(a=1,b=nan)", "beta.b"},
           {"lognormal(meanlog=1000)", "lognormal.meanlog"},
           {"cauchy(scale=1e300)", "cauchy.scale"},
           {"triangular(low=0,mode=2,high=1)", "triangular.mode"},
           {"pert(low=1,mode=1,high=0)", "pert.high"},
           {"pert(low=-1e308,mode=0,high=1e308)", "pert.high"},
           {"truncated(of=normal,low=2,high=1)", "truncated.high"},
           {"truncated(of=normal,low=1,high=1)", "truncated.high"},
           {"truncated(of=normal,low=inf)", "truncated.low"},
           {"truncated(of=exponential,high=0)", "truncated.high"},
           {"truncated(of=uniform,low=2)", "truncated.low"},
           {"truncated(of=weibull(shape=1000),low=10)", "truncated.low"},
           {"truncated(of=normal(method=ziggurat),low=0)", "truncated.of"},
           {"truncated(of=box_muller_pair,low=0)", "truncated.of"},
           {"rejection(x=[0,0],density=[1,1],envelope=uniform)", "rejection.x"},
           {"rejection(x=[0,1],density=[1,1,1],envelope=uniform)", "rejection.density"},
           {"rejection(x=[0,1],density=[0,0],envelope=uniform)", "rejection.density"},
           {"rejection(x=[0,1],density=[1,-1],envelope=uniform)", "rejection.density"},
           {"rejection(x=[0,1.000001],density=[1,0],envelope=uniform)", "rejection.envelope"},
           {"rejection(x=[0,1],density=[1,1],envelope=gamma(shape=1.1))", "rejection.envelope"},
           {"rejection(x=[0,1],density=[0,1],envelope=gamma(shape=3))", "rejection.envelope"},
           {"rejection(x=[0,9],density=[1,1],envelope=normal)", "rejection.envelope"},
           {"rejection(x=[0,1],density=[1,1],envelope=bits)", "rejection.envelope"},
           {"rejection(x=[0,1],density=[0,1],envelope=uniform,bound=1.99)", "rejection.bound"}}) {
    const absl::Status status = MakeLaw(spec).status();
    EXPECT_EQ(status.code(), absl::StatusCode::kInvalidArgument) << spec;
    EXPECT_THAT(std::string(status.message()), testing::StartsWith(field)) << spec;
  }
}

}  // namespace
}  // namespace headwater::core
