// Copulas, the multivariate t, designs and weighted samples. fit_test.cc has their marginals.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "core/laws/vector/student_cdf.h"
#include "core/reference_cdf/reference_cdf.h"
#include "tests/unit/laws/law_testing.h"

namespace headwater::core {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::Pointwise;
using ::testing::StartsWith;

TEST(StudentCdf, MatchesMpmathInBothTails) {
  constexpr double kTails[][3] = {
      // df, t, and the chance below -t.
      {0.25, 0.01, 0.49785166065071707},
      {0.25, 0.97, 0.35804504521878709},
      {0.25, 1.03, 0.3533294306467559},
      {0.25, 2.5, 0.28657535763038614},
      {0.25, 8.25, 0.2131510423830304},
      {0.25, 1000.0, 0.064255685033064981},
      {0.25, 1e15, 6.4255686148614968e-5},
      {1, 0.97, 0.25484698401612241},
      {1, 2.5, 0.1211189415908434},
      {1, 8.25, 0.038395706216803783},
      {1, 1000.0, 0.00031830978008055894},
      {1, 1e15, 3.1830988618379067e-16},
      {3.5, 0.01, 0.49628235622596209},
      {3.5, 0.97, 0.19710019758898061},
      {3.5, 1.03, 0.18442711664113418},
      {3.5, 2.5, 0.03784732190474504},
      {3.5, 8.25, 0.0010269605802117398},
      {40, 0.97, 0.16893780287221493},
      {40, 2.5, 0.0083101764154896065},
      {40, 8.25, 1.8170280953106234e-10},
      {1e6, 0.97, 0.16602336336704395},
      {1e6, 2.5, 0.0062097447510816231},
      {1e6, 8.25, 7.9291713046254441e-17},
      {1e15, 0.01, 0.4960106436853684},
      {1e15, 0.97, 0.16602324606352973},
      {1e15, 1.03, 0.15150500278834382},
      {1e15, 2.5, 0.0062096653257762146},
      {1e15, 8.25, 7.9197263146519171e-17},
      {INFINITY, 0.01, 0.4960106436853684},
      {INFINITY, 0.97, 0.16602324606352962},
      {INFINITY, 1.03, 0.15150500278834369},
      {INFINITY, 2.5, 0.0062096653257761352},
      {INFINITY, 8.25, 7.9197263146424773e-17},
  };
  for (const auto& [df, t, tail] : kTails) {
    std::vector<double> values = {-t, t, 0};
    StudentCdf(df).ApplyInPlace(values, Path::kVector);
    EXPECT_NEAR(values[0], tail, 1e-13 * tail) << df << " at " << t;
    EXPECT_NEAR(values[1], 1 - tail, 1e-13 * tail + 0x1p-53) << df << " at " << t;
    EXPECT_EQ(values[2], 0.5);
  }
}

TEST(JointLaws, MatchMpmathAtGivenUniforms) {
  const auto expect = [](const std::string& spec, const std::vector<double>& wanted) {
    const LawPtr law = MakeLaw(spec).value();
    std::vector<double> uniforms = {0.2, 0.9, 0.03};
    uniforms.resize(law->traits().inputs);
    EXPECT_THAT(ValuesAt(*law, uniforms), Pointwise(DoubleNear(1e-13), wanted)) << spec;
  };
  expect("multivariate_t(mean=[0,1],scale=[[1,0.5],[0.5,2]],df=4)",
         {-2.3011662966386288, 4.4848084636447065});
  const std::string copula = "copula(of=[exponential(rate=2),lognormal],correlation=[1,0.6,0.6,1]";
  expect(copula + ")", {0.11157177565710488, 1.6824793554397579});
  expect(copula + ",measure=spearman)", {0.11157177565710488, 1.6279849139442392});
  expect(copula + ",measure=kendall,df=3.5)", {0.018204616847476918, 1.2267669704652866});
}

TEST(MultivariateT, IsTheNormalAtInfiniteFreedom) {
  EXPECT_EQ(ValuesAt(*MakeLaw("multivariate_t(mean=[0,1],scale=[1,1,1,2],df=inf)").value(),
                     {0.2, 0.9, 0.03}),
            ValuesAt(*MakeLaw("multivariate_normal(mean=[0,1],covariance=[1,1,1,2])").value(),
                     {0.2, 0.9}));
}

TEST(Copula, HasTheRankCorrelationItWasGiven) {
  constexpr size_t kPairs = 40'000;
  const double error = kSigmas / std::sqrt(kPairs / 2);
  const std::vector<double> ranks = DrawReals(
      SamplerOf("copula(of=uniform,correlation=[1,-0.7,-0.7,1],measure=spearman)"), kPairs);
  EXPECT_NEAR(12 * CovarianceOf(ranks, 2, 0, 1), -0.7, error);

  const std::vector<double> x = DrawReals(
      SamplerOf(
          "copula(of=[cauchy,gamma(shape=2)],correlation=[1,0.5,0.5,1],df=0.25,measure=kendall)"),
      kPairs);
  double concordance = 0;
  for (size_t i = 0; i < x.size(); i += 4) {
    concordance += (x[i] < x[i + 2]) == (x[i + 1] < x[i + 3]) ? 1 : -1;
  }
  EXPECT_NEAR(2 * concordance / kPairs, 0.5, error);
}

TEST(LatinHypercube, HasOneValueInEachStratumAndUnrelatedColumns) {
  constexpr size_t kRows = 2000;
  const char* spec = "latin_hypercube(n=2000,of=[uniform,exponential,integers(low=0,high=1999)])";
  const Sampler sampler = SamplerOf(spec);
  EXPECT_THAT(sampler.shape(), ElementsAre(kRows, 3));
  std::vector<double> design = DrawReals(sampler, 1);
  const std::vector<double> mirrored =
      DrawReals(SamplerOf(spec, SoundEngine(), {.antithetic = true}), 1);
  std::vector<int> visits(design.size());
  for (size_t at = 0; at < design.size(); at += 3) {
    ASSERT_NEAR(design[at] + mirrored[at], 1, 1e-15);
    design[at] *= kRows;
    design[at + 1] = -std::expm1(-design[at + 1]) * kRows;
    for (size_t j = 0; j < 3; ++j) ++visits.at(3 * static_cast<size_t>(design[at + j]) + j);
  }
  EXPECT_THAT(visits, ::testing::Each(1));
  for (size_t j = 0; j < 3; ++j) {
    EXPECT_NEAR(CovarianceOf(design, 3, j, (j + 1) % 3) / CovarianceOf(design, 3), 0,
                kSigmas / std::sqrt(kRows));
  }
}

TEST(WeightedSample, PicksByTheWeightsThatAreLeft) {
  const char* spec = "sample(n=3,k=2,weights=[1,1,8])";
  const std::vector<int64_t> picks = DrawWholes(SamplerOf(spec), 30'000);
  std::map<int64_t, double> seen;
  for (size_t i = 0; i < picks.size(); i += 2) ++seen[3 * picks[i] + picks[i + 1]];
  ASSERT_EQ(seen.size(), 6);
  EXPECT_LT(ChiSquareDeviate({seen[1], seen[2], seen[3], seen[5], seen[6], seen[7]},
                             {1.0 / 90, 8.0 / 90, 1.0 / 90, 8.0 / 90, 0.4, 0.4}),
            kSigmas);
  const auto third_at = [&](size_t place) {
    return ReferenceCdf::MakeMarginal(ParseSpec("spec", spec).value(), place).value().Above(1);
  };
  EXPECT_NEAR(third_at(0), 0.8, 1e-15);
  EXPECT_NEAR(third_at(0) + third_at(1), 44.0 / 45, 1e-11);
}

// The weights span 200 orders of magnitude, and a third of them are 0.
TEST(WeightedSample, InvertsWhatIsLeftUntilNothingIs) {
  ParameterSource source;
  std::vector<double> weights(600);
  std::vector<Number> numbers;
  for (size_t i = 0; i < weights.size(); ++i) {
    weights[i] = i % 3 == 2 ? 0 : source.PowerOfTen(-100, 100);
    numbers.push_back(Number::OfReal(weights[i]));
  }
  const LawPtr law =
      MakeLaw(
          Spec{"sample",
               {{"n", Number::OfWhole(600)}, {"k", Number::OfWhole(400)}, {"weights", numbers}}})
          .value();
  for (const double end : {0x1p-65, 1 - 0x1p-53}) {
    std::vector<double> picks = ValuesAt(*law, std::vector<double>(400, end));
    std::ranges::sort(picks);
    for (size_t i = 0; i < picks.size(); ++i) ASSERT_EQ(picks[i], i + i / 2);
  }
  std::vector<double> uniforms(400);
  for (double& u : uniforms) u = source.Uniform();
  const std::vector<double> picks = ValuesAt(*law, uniforms);
  std::vector<double> sums(weights.size());
  for (size_t i = 0; i < picks.size(); ++i) {
    std::partial_sum(weights.begin(), weights.end(), sums.begin());
    const auto wanted = std::ranges::upper_bound(sums, uniforms[i] * sums.back()) - sums.begin();
    ASSERT_EQ(picks[i], wanted) << i;
    weights[wanted] = 0;
  }
}

TEST(JointLaws, RefuseBadInputByName) {
  const std::pair<const char*, const char*> cases[] = {
      {"multivariate_t(mean=[0,0],scale=[1,2,2,1],df=3)", "multivariate_t.scale:"},
      {"multivariate_t(mean=0,scale=1,df=1e16)", "multivariate_t.df:"},
      {"copula(of=[normal,normal],correlation=[1,0,0])", "copula.correlation:"},
      {"copula(of=normal,correlation=[2,0,0,2])", "copula.correlation:"},
      {"copula(of=normal,correlation=[0.5,0,0,1])", "copula.correlation:"},
      {"copula(of=normal,correlation=[1,0.5,0.4,1])", "copula.correlation:"},
      {"copula(of=normal,correlation=[1,-0.4,-0.4,-0.4,1,-0.4,-0.4,-0.4,1],measure=kendall)",
       "copula.correlation:"},
      {"copula(of=normal,correlation=1,df=3,measure=spearman)", "copula.measure:"},
      {"copula(of=normal(method=ziggurat),correlation=1)", "copula.of:"},
      {"latin_hypercube(n=3,of=mixture(of=[normal,cauchy]))", "latin_hypercube.of:"},
      {"latin_hypercube(n=65537,of=[normal,normal])", "latin_hypercube.n:"},
      {"sample(n=3,k=2,weights=[1,2])", "sample.weights:"},
      {"sample(n=3,k=1,weights=[0,0,0])", "sample.weights:"},
      {"sample(n=3,k=2,weights=[0,2,0])", "sample.k:"}};
  for (const auto& [spec, field] : cases) EXPECT_THAT(RefusalOf(spec), StartsWith(field)) << spec;
}

}  // namespace
}  // namespace headwater::core
