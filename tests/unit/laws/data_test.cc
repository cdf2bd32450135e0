// Laws from weights and data, and laws built from others.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "absl/strings/str_join.h"
#include "tests/unit/laws/law_testing.h"

namespace headwater::core {
namespace {

using ::testing::AnyOf;
using ::testing::DoubleNear;
using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::Pointwise;
using ::testing::StartsWith;

TEST(Discrete, GivesEachOutcomeItsShareOfAnEvenGrid) {
  constexpr int kGrid = 1 << 15;
  std::vector<double> grid(kGrid);
  for (int i = 0; i < kGrid; ++i) grid[i] = (i + 0.5) / kGrid;
  const std::vector<std::vector<double>> lists = {{0.25, 75},         {0.1F, 0.2F, 0.3F, 0.4F},
                                                  {0, 0, 1, 0, 3, 0}, {1.7e308, 1.7e308, 0.4e308},
                                                  {5e-324, 1.5e-323}, {9, 1, 1, 1, 30, 2, 2, 7}};
  for (const std::vector<double>& weights : lists) {
    long double total = 0;
    for (const double weight : weights) total += weight;
    for (const char* method : {"inversion", "alias"}) {
      const std::string spec =
          absl::StrCat("discrete(weights=[", absl::StrJoin(weights, ","), "],method=", method, ")");
      const std::vector<double> values = ValuesAt(*MakeLaw(spec).value(), grid);
      for (size_t i = 0; i < weights.size(); ++i) {
        EXPECT_NEAR(std::ranges::count(values, i), static_cast<double>(weights[i] / total * kGrid),
                    4)
            << spec;
      }
    }
  }
}

TEST(Discrete, NeverDrawsAZeroWeight) {
  for (const char* spec :
       {"discrete(weights=[0,1,0,0,1,0])", "discrete(weights=[0,1,0,0,1,0],method=alias)"}) {
    EXPECT_THAT(
        ValuesAt(*MakeLaw(spec).value(), {0x1p-65, 1.0 / 6, 0.5, 0.5 + 0x1p-53, 1 - 0x1p-53}),
        Each(AnyOf(1, 4)));
  }
}

TEST(Discrete, ResolvesBothTails) {
  EXPECT_THAT(ValuesAt(*MakeLaw("discrete(weights=[1e-18,1,1.5e-16])").value(),
                       {0.9e-18, 1.1e-18, 1 - 0x1p-52, 1 - 0x1p-53}),
              ElementsAre(0, 1, 1, 2));
}

TEST(Discrete, FindsItsStepInALongList) {
  std::vector<int> weights(50'000);
  for (size_t i = 0; i < weights.size(); ++i)
    weights[i] = i % 1000 == 0 ? 100'000 : static_cast<int>(i % 3);
  const Sampler sampler =
      SamplerOf(absl::StrCat("discrete(weights=[", absl::StrJoin(weights, ","), "])"));
  EXPECT_TRUE(DrawBytes(sampler, 100'000) == DrawBytes(sampler, 100'000, {}, Path::kScalar));
}

TEST(Empirical, InterpolatesAsNumpyQuantileDoes) {
  // The sorted sample stands at u = 0, 1/4, 1/2, 3/4 and 1.
  EXPECT_THAT(
      ValuesAt(*MakeLaw("empirical(sample=[10,2,0,2,4])").value(), {0.125, 0.25, 0.4, 0.625, 0.9}),
      Pointwise(DoubleNear(1e-14), {1.0, 2.0, 2.0, 3.0, 7.6}));
  EXPECT_THAT(ValuesAt(*MakeLaw("empirical(sample=[0.1])").value(), {0.01, 0.99}), Each(0.1));
}

TEST(Empirical, InvertsTablesWithGapsAndMasses) {
  const auto values = [](const char* spec) {
    return ValuesAt(*MakeLaw(spec).value(), {0.125, 0.25, 0.375, 0.75});
  };
  EXPECT_THAT(values("empirical(edges=[-1,0,1,2,6,7],counts=[0,1,0,3,0])"),
              Pointwise(DoubleNear(1e-14), {0.5, 1.0, 2 + 2.0 / 3, 2 + 8.0 / 3}));
  EXPECT_THAT(values("empirical(x=[1,3,5],cdf=[0.25,0.5,1])"), ElementsAre(1, 1, 2, 4));
  EXPECT_THAT(values("empirical(x=[1,3,5],cdf=[0.25,0.5,1],method=resample)"),
              ElementsAre(1, 1, 3, 5));
  EXPECT_THAT(values("empirical(sample=[9,7,7,8],method=resample)"), ElementsAre(7, 7, 7, 8));
}

TEST(Mixture, PicksAPartWithItsFirstUniform) {
  const LawPtr law =
      MakeLaw("mixture(of=[uniform(low=10,high=20),normal,integers(low=1,high=4)],weights=[1,0,3])")
          .value();
  EXPECT_THAT(ValuesAt(*law, {0.2, 0.5, 0.3, 0.6, 0.25, 0.1}), ElementsAre(15, 3, 11));
}

TEST(Sum, AddsTheValuesThatItsTermsWouldBe) {
  // Short and long sums take different loops, and these methods use side generators.
  for (const char* term :
       {"normal(method=ziggurat)", "gamma(shape=0.5,method=rejection)", "poisson(mean=3)"}) {
    LawPtr law = MakeLaw(term).value();
    if (LawPtr on_uniforms = law->OnUniforms()) law = on_uniforms;
    for (const size_t n : {3, 200}) {
      const std::vector<double> terms =
          DrawReals(Sampler::Make(SoundEngine(), law).value(), 300 * n);
      std::vector<double> sums(300);
      for (size_t i = 0; i < terms.size(); ++i) sums[i / n] += terms[i];
      EXPECT_EQ(DrawReals(SamplerOf(absl::StrCat("sum(of=", term, ",n=", n, ")")), 300), sums)
          << term;
    }
  }
}

TEST(LawsBuiltFromOthers, TakeEveryScalarLawOrRefuseIt) {
  for (const std::string& part : ExampleSpecs()) {
    const LawTraits traits = MakeLaw(part).value()->traits();
    const std::string spec = absl::StrCat("mixture(of=[sum(of=[", part, ",uniform]),", part, "])");
    if (!traits.shape.empty() || traits.type == ValueType::kUint64) {
      EXPECT_THAT(RefusalOf(spec), StartsWith("sum.of:"));
    } else if (MakeLaw(spec).value()->traits().even_cells > 0x1p42) {
      EXPECT_FALSE(Sampler::Make(SoundEngine(), MakeLaw(spec).value()).ok()) << spec;
    } else {
      EXPECT_TRUE(std::isfinite(MeanOf(DrawReals(SamplerOf(spec), 50)))) << spec;
    }
  }
}

TEST(Sum, StaysFinite) {
  EXPECT_THAT(RefusalOf("sum(of=uniform(low=-1.7e308,high=1.7e308),n=9)"), StartsWith("sum.of:"));
  for (const double sum : DrawReals(SamplerOf("sum(of=student_t(df=0.001),n=9)"), 100)) {
    ASSERT_TRUE(std::isfinite(sum));
  }
}

TEST(LawsFromData, RefuseBadInputByName) {
  const std::pair<const char*, const char*> cases[] = {
      {"discrete(weights=[0,0])", "discrete.weights:"},
      {"discrete(weights=[1,-1])", "discrete.weights:"},
      {"discrete(weights=[1,2],values=[1])", "discrete.values:"},
      {"empirical", "empirical.sample:"},
      {"empirical(sample=[1],x=[1],cdf=[1])", "empirical.sample:"},
      {"empirical(edges=[1,2])", "empirical.counts:"},
      {"empirical(edges=[1,1],counts=[1])", "empirical.edges:"},
      {"empirical(edges=[1,2],counts=[1,1])", "empirical.counts:"},
      {"empirical(edges=[1,2],counts=[1],method=resample)", "empirical.method:"},
      {"empirical(cdf=[1])", "empirical.x:"},
      {"empirical(x=[2,1],cdf=[0,1])", "empirical.x:"},
      {"empirical(x=[1,2],cdf=[0,0.9])", "empirical.cdf:"},
      {"empirical(x=[1,2,3],cdf=[0.5,0.4,1])", "empirical.cdf:"},
      {"mixture(of=[normal,uniform],weights=[1])", "mixture.weights:"},
      {"mixture(of=[normal,permutation(n=2)])", "mixture.of:"},
      {"mixture(of=[normal(sd=-1)])", "normal.sd:"},
      {"sum(of=bits)", "sum.of:"},
      {"sum(of=sum(of=uniform,n=1000),n=1000)", "sum.n:"},
      {"sum(of=integers(low=0,high=2^62),n=2)", "sum.of:"}};
  for (const auto& [spec, field] : cases) EXPECT_THAT(RefusalOf(spec), StartsWith(field)) << spec;
}

TEST(LawsBuiltFromOthers, AreAntitheticOnlyIfEveryPartIs) {
  const auto accepts = [](const char* spec) {
    return Sampler::Make(SoundEngine(), MakeLaw(spec).value(), {.antithetic = true}).ok();
  };
  EXPECT_TRUE(accepts("sum(of=[normal,integers(low=1,high=6)])"));
  EXPECT_FALSE(accepts("sum(of=[normal,normal(method=ziggurat)])"));
  EXPECT_FALSE(accepts("mixture(of=[normal,discrete(weights=[1,2],method=alias)])"));
}

}  // namespace
}  // namespace headwater::core
