#include "core/reference_cdf/reference_cdf.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/engines/engine.h"

namespace headwater::core {
namespace {

using ::testing::HasSubstr;

struct KnownProbability {
  const char* law;
  double x;
  double at_most;
};

// From mpmath at 40 digits, from scipy.stats, or by hand where the fraction is plain.
constexpr KnownProbability kKnownProbabilities[] = {
    {"uniform(low=2,high=6)", 3, 0.25},
    {"normal(mean=1,sd=2)", -15, 6.22096057427178e-16},
    {"exponential(rate=3)", 0.5, 0.77686983985157},
    {"lognormal(meanlog=1,sdlog=0.5)", 2, 0.26970493073491},
    {"weibull(shape=2,scale=3)", 2, 0.358819611570045},
    {"gamma(shape=2.5,scale=2)", 3, 0.300014164121372},
    {"gamma(shape=0.001)", 1e-300, 0.501476198010887},
    {"erlang(shape=3,rate=2)", 1, 0.323323583816937},
    {"chi_square(df=9)", 3.4, 0.053692326235573},
    {"beta(a=2,b=5)", 0.7, 0.989065},
    {"beta(a=0.01,b=0.02)", 1e-300, 0.000666881330151738},
    {"student_t(df=2.5)", -3, 0.0362880477745159},
    {"f(df1=5,df2=10)", 2, 0.835805049100261},
    {"triangular(low=1,mode=2,high=5)", 3, 0.666666666666667},
    {"pert(low=1,mode=2,high=5)", 3, 0.8125},
    {"cauchy(location=1,scale=2)", -4, 0.121118941590843},
    {"laplace(location=1,scale=2)", 2, 0.696734670143683},
    {"logistic(location=1,scale=2)", 0, 0.377540668798145},
    {"gumbel(location=1,scale=2)", 0, 0.192295645547965},
    {"pareto(shape=3,scale=2)", 5, 0.936},
    {"rayleigh(scale=2)", 3, 0.67534753264165},
    {"integers(low=-2,high=7)", 0.5, 0.3},
    {"bernoulli(p=0.3)", 0, 0.7},
    {"binomial(n=10,p=0.3)", 2, 0.3827827864},
    {"binomial(n=2^61,p=1e-18)", 2, 0.594489943257295},
    {"binomial(n=1e7,p=0.1)", 999000, 0.146037394732796},
    {"poisson(mean=30)", 25, 0.208357364667333},
    {"poisson(mean=604800)", 604000, 0.1519611936988},
    {"geometric(p=0.2)", 3, 0.488},
    {"geometric(p=0.2,count=failures)", 3, 0.5904},
    {"negative_binomial(n=2.5,p=0.4)", 3, 0.555801921551194},
    {"hypergeometric(good=20,bad=30,draws=10)", 3, 0.364968286776837},
    {"hypergeometric(good=2e7,bad=6e7,draws=1e7)", 2499000, 0.217604033427524},
    {"discrete(weights=[1,2,7],values=[5,-1,0.5])", 0.5, 0.9},
    {"empirical(sample=[4,1,2])", 3, 0.75},
    {"empirical(sample=[4,1,2,2],method=resample)", 3, 0.75},
    {"empirical(edges=[0,1,3],counts=[1,3])", 2, 0.625},
    {"empirical(x=[1,2],cdf=[0.2,1])", 1.5, 0.6},
    {"rejection(x=[0,1,2],density=[0,1,1],envelope=uniform(high=2))", 0.5, 0.0833333333333333},
    {"truncated(of=normal,low=38)", 38.01, 0.316352441967236},
    {"truncated(of=poisson(mean=3),low=1,high=4)", 2, 0.48780487804878},
    {"mixture(of=[normal,bernoulli(p=0.25)],weights=[1,3])", 0, 0.6875},
    {"sum(of=exponential(rate=2),n=3)", 1, 0.323323583816937},
    {"sum(of=[normal(sd=3),normal(mean=1,sd=4)])", 6, 0.841344746068543},
    {"sum(of=bernoulli(p=0.3),n=10)", 2, 0.3827827864},
    {"sum(of=poisson(mean=10),n=3)", 25, 0.208357364667333},
    {"sum(of=geometric(p=0.4),n=3)", 6, 0.45568},
    {"sum(of=uniform,n=12)", 7.25, 0.892929719861294},
    {"sum(of=uniform,n=200)", 96, 0.163716986244705},
    {"sum(of=integers(low=1,high=6),n=2)", 7, 0.583333333333333},
};

ReferenceCdf CdfOf(const char* law) {
  absl::StatusOr<ReferenceCdf> cdf = ReferenceCdf::Make(law);
  EXPECT_TRUE(cdf.ok()) << law << ": " << cdf.status();
  return cdf.value_or(ReferenceCdf::EvenIntegers(0, 0));
}

constexpr size_t kTransformed = 20000;
// Kolmogorov's law puts the chance of a larger distance at 1e-6.
const double kLargestDistance = 2.7 / std::sqrt(kTransformed);

// The Kolmogorov distance from uniform, after the transform, of `make` applied to uniforms.
template <typename Make>
double DistanceAfterTransform(const char* law, const Rounding& rounding, Make make) {
  std::vector<double> values;
  for (uint64_t i = 0; i < kTransformed; ++i) values.push_back(make(UniformOfWord(Mix64(i))));
  std::vector<double> uniforms(values.size());
  CdfOf(law).ToUniforms(values, rounding, 0, uniforms);
  std::ranges::sort(uniforms);
  EXPECT_GT(uniforms.front(), 0);
  EXPECT_LT(uniforms.back(), 1);
  double distance = 0;
  double rank = 0.5;
  for (const double u : uniforms)
    distance = std::max(distance, std::abs(u - rank++ / kTransformed));
  return distance;
}

TEST(ReferenceCdf, MatchesKnownProbabilities) {
  for (const auto& [law, x, at_most] : kKnownProbabilities) {
    EXPECT_NEAR(CdfOf(law).AtMost(x), at_most, 1e-8 * at_most) << law;
    EXPECT_NEAR(CdfOf(law).Above(x), 1 - at_most, 1e-8) << law;
  }
}

TEST(ReferenceCdf, BelowLeavesOutAnAtom) {
  EXPECT_DOUBLE_EQ(CdfOf("bernoulli(p=0.25)").Below(1), 0.75);
  EXPECT_EQ(CdfOf("poisson(mean=3)").Below(0), 0);
  EXPECT_DOUBLE_EQ(CdfOf("mixture(of=[normal,bernoulli(p=0)])").Below(0), 0.25);
  EXPECT_DOUBLE_EQ(CdfOf("empirical(sample=[1,2,2,3])").Below(2), 1.0 / 3);
}

TEST(ReferenceCdf, TransformSpreadsAtoms) {
  const auto trial = [](double u) { return u < 0.3 ? 1.0 : 0.0; };
  EXPECT_LT(DistanceAfterTransform("bernoulli(p=0.3)", {}, trial), kLargestDistance);
  EXPECT_GT(DistanceAfterTransform("bernoulli(p=0.34)", {}, trial), kLargestDistance);
}

// Half of these underflow, and as many of their mirror images round to 1.
TEST(ReferenceCdf, TransformAllowsForUnderflowAndRoundingToAnEnd) {
  const auto power = [](double u) { return std::pow(u, 1000); };
  const auto mirrored = [&](double u) { return 1 - power(u); };
  const auto kept_inside = [&](double u) { return std::min(mirrored(u), 1 - 0x1p-53); };
  const auto narrow = [&](double u) -> double { return static_cast<float>(power(u)); };
  EXPECT_LT(DistanceAfterTransform("beta(a=0.001,b=1)", {}, power), kLargestDistance);
  EXPECT_GT(DistanceAfterTransform("beta(a=0.0012,b=1)", {}, power), kLargestDistance);
  EXPECT_LT(DistanceAfterTransform("beta(a=1,b=0.001)", {}, mirrored), kLargestDistance);
  EXPECT_LT(DistanceAfterTransform("beta(a=1,b=0.001)", {}, kept_inside), kLargestDistance);
  EXPECT_LT(DistanceAfterTransform("beta(a=0.001,b=1)", {.float32 = true}, narrow),
            kLargestDistance);
}

TEST(ReferenceCdf, TransformAllowsForOverflow) {
  const auto heavy = [](double u) { return std::pow(u, -1000); };
  EXPECT_LT(DistanceAfterTransform("pareto(shape=0.001)", {}, heavy), kLargestDistance);
}

TEST(ReferenceCdf, TransformAllowsForDecimals) {
  const auto nearest = [](double u) { return std::round(-10 * std::log(u)) / 10; };
  const auto down = [](double u) { return std::floor(-10 * std::log(u)) / 10; };
  EXPECT_LT(DistanceAfterTransform("exponential", {.step = 0.1}, nearest), kLargestDistance);
  EXPECT_GT(DistanceAfterTransform("exponential", {}, nearest), kLargestDistance);
  EXPECT_LT(DistanceAfterTransform("exponential", {.step = 0.1, .down = true}, down),
            kLargestDistance);
  EXPECT_GT(DistanceAfterTransform("exponential", {.step = 0.1}, down), kLargestDistance);
}

TEST(ReferenceCdf, TransformIsTheSameForAnySplitAndKeepsLargeIntegers) {
  constexpr uint64_t kLarge = uint64_t{1} << 62;
  const ReferenceCdf cdf = ReferenceCdf::EvenIntegers(kLarge, kLarge + 3);
  const std::vector<uint64_t> values = {kLarge, kLarge + 1, kLarge + 2, kLarge + 3};
  std::vector<double> whole(4);
  cdf.ToUniforms(std::as_bytes(std::span(values)), ValueType::kUint64, 7, whole);
  for (int i = 0; i < 4; ++i) EXPECT_EQ(std::floor(4 * whole[i]), i);
  std::vector<double> rest(2);
  cdf.ToUniforms(std::as_bytes(std::span(values).last(2)), ValueType::kUint64, 9, rest);
  EXPECT_THAT(rest, ::testing::ElementsAre(whole[2], whole[3]));
}

TEST(ReferenceCdf, KnowsItsSupport) {
  EXPECT_FALSE(CdfOf("exponential").Allows(-0.001));
  EXPECT_TRUE(CdfOf("uniform(high=0.99999)").Allows(1, {.step = 1e-3}));
  EXPECT_FALSE(CdfOf("uniform(high=0.99999)").Allows(1));
  EXPECT_TRUE(CdfOf("poisson(mean=3)").Allows(500));
  EXPECT_FALSE(CdfOf("poisson(mean=3)").Allows(2.5));
  EXPECT_FALSE(CdfOf("discrete(weights=[1,0,1])").Allows(1));
  EXPECT_FALSE(CdfOf("normal").Allows(NAN));
}

TEST(ReferenceCdf, GivesMarginals) {
  const auto at_most = [](const char* law, size_t coordinate, double x) {
    return ReferenceCdf::MakeMarginal(*ParseSpec("law", law), coordinate).value().AtMost(x);
  };
  constexpr double kOneSd = 0.841344746068543;
  EXPECT_NEAR(at_most("multivariate_normal(mean=[0,5],covariance=[1,1,1,4])", 1, 7), kOneSd, 1e-14);
  EXPECT_NEAR(at_most("brownian(steps=4,time=16,drift=1)", 0, 6), kOneSd, 1e-14);
  EXPECT_NEAR(at_most("geometric_brownian(times=[1,4])", 1, 1), kOneSd, 1e-14);
  EXPECT_NEAR(at_most("dirichlet(alpha=[1,1,1])", 2, 0.5), 0.75, 1e-14);
  EXPECT_NEAR(at_most("multinomial(n=2,p=[1,3])", 0, 0), 9.0 / 16, 1e-14);
  EXPECT_NEAR(at_most("permutation(n=5)", 4, 1), 0.4, 1e-14);
  EXPECT_FALSE(ReferenceCdf::MakeMarginal(*ParseSpec("law", "permutation(n=5)"), 5).ok());
}

TEST(ReferenceCdf, SaysWhereThereIsNone) {
  for (const char* law : {"bits", "permutation(n=3)", "sum(of=[normal,exponential])"}) {
    EXPECT_TRUE(absl::IsUnimplemented(ReferenceCdf::Make(law).status())) << law;
  }
  EXPECT_THAT(std::string(ReferenceCdf::Make("normal(sd=-1)").status().message()), HasSubstr("sd"));
}

}  // namespace
}  // namespace headwater::core
