// Laws that shrink to a point. The values are those that NumPy gives.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>

#include "core/reference_cdf/reference_cdf.h"
#include "tests/unit/laws/law_testing.h"

namespace headwater::core {
namespace {

using ::testing::DoubleEq;
using ::testing::Each;
using ::testing::StartsWith;

struct Shrunk {
  const char* spec;
  const char* usual;  // The same law with a spread.
  double value;
};

constexpr Shrunk kShrunk[] = {
    {"normal(mean=3,sd=0)", "normal", 3},
    {"normal(mean=0.1,sd=0,method=ziggurat)", "normal(method=ziggurat)", 0.1},
    {"normal(mean=-2,sd=0,method=box_muller)", "normal(method=box_muller)", -2},
    {"box_muller_pair(mean=0.7,sd=0)", "box_muller_pair", 0.7},
    {"lognormal(meanlog=1,sdlog=0)", "lognormal", std::numbers::e},
    {"exponential(rate=inf)", "exponential", 0},
    {"exponential(rate=inf,method=ziggurat)", "exponential(method=ziggurat)", 0},
    {"weibull(shape=0,scale=2)", "weibull(shape=1)", 0},
    {"weibull(shape=2,scale=0)", "weibull(shape=1)", 0},
    {"rayleigh(scale=0)", "rayleigh", 0},
    {"cauchy(location=-1,scale=0)", "cauchy", -1},
    {"laplace(location=-1,scale=0)", "laplace", -1},
    {"logistic(location=-1,scale=0)", "logistic", -1},
    {"gumbel(location=-1,scale=0)", "gumbel", -1},
    {"uniform(low=0.7,high=0.7)", "uniform", 0.7},
    {"triangular(low=2,mode=2,high=2)", "triangular(low=1,mode=2,high=3)", 2},
    {"truncated(of=normal(mean=3,sd=0),low=3,high=4)", "truncated(of=normal,low=3)", 3},
    {"truncated(of=uniform(low=1),low=0)", "truncated(of=uniform,low=0.5)", 1},
    {"sum(of=normal(mean=0.1,sd=0,method=ziggurat),n=30)", "sum(of=normal(method=ziggurat),n=30)",
     3.0000000000000013},
};

TEST(Point, IsServedAtTheUsualCostAndIsAllThatItsCdfAllows) {
  for (const auto& [spec, usual, value] : kShrunk) {
    SCOPED_TRACE(spec);
    const Sampler sampler = SamplerOf(spec);
    EXPECT_EQ(sampler.positions(), SamplerOf(usual).positions());
    EXPECT_EQ(sampler.variate_bytes(), SamplerOf(usual).variate_bytes());
    EXPECT_EQ(MakeLaw(spec).value()->traits().input, MakeLaw(usual).value()->traits().input);
    EXPECT_EQ(MakeLaw(spec).value()->traits().monotone, MakeLaw(usual).value()->traits().monotone);
    const std::vector<double> values = DrawReals(sampler, 20);
    EXPECT_THAT(values, Each(DoubleEq(value)));
    const double narrow =
        DrawReals(SamplerOf(spec, SoundEngine(), {.type = ValueType::kFloat32}), 1)[0];
    EXPECT_EQ(narrow, static_cast<float>(value));

    const ReferenceCdf cdf = ReferenceCdf::MakeMarginal(ParseSpec("spec", spec).value(), 0).value();
    EXPECT_TRUE(cdf.Allows(values[0]));
    EXPECT_TRUE(cdf.Allows(narrow, {.float32 = true}));
    EXPECT_FALSE(cdf.Allows(value + 1e-9));
  }
}

TEST(Point, InAMixtureGivesEvenUniformsThroughItsCdf) {
  const char* spec = "mixture(of=[normal(mean=0.3,sd=0),exponential(rate=inf),normal])";
  const std::vector<double> values = DrawReals(SamplerOf(spec), 6000);
  std::vector<double> uniforms(values.size());
  ReferenceCdf::Make(spec).value().ToUniforms(values, {}, 1, uniforms);
  std::vector<double> counts(10);
  for (const double u : uniforms) ++counts[static_cast<size_t>(10 * u)];
  EXPECT_LT(ChiSquareDeviate(counts, std::vector<double>(10, 0.1)), kSigmas);
}

TEST(Point, IsRefusedWhereNothingIsLeftOrTheLawWouldBe) {
  EXPECT_THAT(RefusalOf("truncated(of=normal(mean=3,sd=0),high=2)"), StartsWith("truncated.low"));
  EXPECT_THAT(RefusalOf("truncated(of=normal(sd=0,method=ziggurat))"), StartsWith("truncated.of"));
  EXPECT_THAT(RefusalOf("truncated(of=box_muller_pair(sd=0))"), StartsWith("truncated.of"));
  EXPECT_THAT(RefusalOf("rejection(x=[0,1],density=[1,1],envelope=uniform(low=1))"),
              StartsWith("rejection.envelope"));
  EXPECT_THAT(RefusalOf("weibull(shape=1e-301)"), StartsWith("weibull.shape: must be 0, or from"));
  EXPECT_THAT(RefusalOf("normal(sd=-1e-300)"), StartsWith("normal.sd"));
}

}  // namespace
}  // namespace headwater::core
