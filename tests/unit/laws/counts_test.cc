#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "core/laws/discrete/truncate.h"
#include "core/reference_cdf/reference_cdf.h"
#include "tests/same_bits/scripted_engine.h"
#include "tests/unit/laws/law_testing.h"

namespace headwater::core {
namespace {

using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;

LawPtr CutCounts(absl::string_view spec, double low, double high) {
  return TruncateDiscrete(MakeLaw(spec).value(), low, high).value();
}

// Each law's parameters in turn, with the sizes and chances given.
std::vector<std::string> CountSpecs(ParameterSource& source, double most_digits, double least_p) {
  const auto size = [&] { return static_cast<int64_t>(source.PowerOfTen(0, most_digits)); };
  const double rare = source.PowerOfTen(std::log10(least_p), 0);
  const double p = source.Uniform() < 0.7 ? rare : 1 - rare;
  const int64_t good = size();
  const int64_t bad = size();
  const auto draws = static_cast<int64_t>(static_cast<double>(good + bad) * source.Uniform());
  const double successes =
      std::min({source.PowerOfTen(-3, most_digits), 1e15, std::pow(10, most_digits) * p / 2});
  return {absl::StrFormat("poisson(mean=%a)", source.PowerOfTen(-3, most_digits)),
          absl::StrFormat("binomial(n=%d,p=%a)", size(), p), absl::StrFormat("geometric(p=%a)", p),
          absl::StrFormat("negative_binomial(n=%a,p=%a)", successes, p),
          absl::StrFormat("hypergeometric(good=%d,bad=%d,draws=%d)", good, bad, draws)};
}

TEST(Counts, StepWhereTheTrueCdfDoes) {
  struct Step {
    const char* spec;
    int64_t k;
    double cdf;
  };
  // By mpmath at 50 digits: masses from loggamma, summed directly or by Euler-Maclaurin.
  const Step steps[] = {
      {"poisson(mean=0.5)", 0, 0.606530659712633424},
      {"poisson(mean=30)", 2, 4.50101664801212398e-11},
      {"poisson(mean=604800)", 600000, 3.21593756222837982e-10},
      {"poisson(mean=1e12)", 999993000000, 1.2797440350759989e-12},
      {"poisson(mean=1e12)", 1000001500000, 0.933192836507091653},
      {"poisson(mean=1e+18)", 999999998000000000, 0.0227501319481792072},
      {"binomial(n=2^61,p=1e-18)", 4, 0.915564745752374776},
      {"binomial(n=100,p=0.01)", 9, 0.999999923684124677},
      {"binomial(n=2^62,p=2e-07)", 922336000000, 0.105041442392234435},
      {"binomial(n=2^62,p=0.999999)", 4611681406734000000, 0.00029999507061568303},
      {"negative_binomial(n=0.5,p=1e-09)", 123456789, 0.380743245380724221},
      {"negative_binomial(n=2.5,p=0.3)", 11, 0.893582362747517961},
      {"negative_binomial(n=1e12,p=0.01)", 98999700000000, 0.00128440436333571312},
      {"hypergeometric(good=30,bad=70,draws=20)", 3, 0.082355417369104625},
      {"hypergeometric(good=1e15,bad=3e15,draws=1e12)", 249998000000, 1.92442001752993204e-6},
  };
  for (const auto& [spec, k, cdf] : steps) {
    const LawPtr law = MakeLaw(spec).value();
    const double margin = cdf < 0.5 ? 5e-14 * cdf : 5e-14 * (1 - cdf) + 0x1p-52;
    EXPECT_EQ(CountAt(*law, cdf - margin), k) << spec;
    EXPECT_EQ(CountAt(*law, cdf + margin), k + 1) << spec;
  }
}

TEST(Counts, MatchBoostMathOnRandomParameters) {
  constexpr double kOracleError = 1e-9;
  ParameterSource source;
  for (int round = 0; round < 150; ++round) {
    for (const std::string& spec : CountSpecs(source, 8, 1e-7)) {
      const LawPtr law = MakeLaw(spec).value();
      const ReferenceCdf cdf = ReferenceCdf::Make(spec).value();
      for (int i = 0; i < 8; ++i) {
        const double u = source.TailUniform();
        const auto k = static_cast<double>(CountAt(*law, u));
        const double tail = u < 0.5 ? u : 1 - u;
        EXPECT_LE(u < 0.5 ? cdf.Below(k) : cdf.Above(k), tail * (1 + kOracleError))
            << spec << " at " << u;
        EXPECT_GE(u < 0.5 ? cdf.AtMost(k) : cdf.Above(k - 1), tail * (1 - kOracleError))
            << spec << " at " << u;
      }
    }
  }
}

TEST(Counts, AreSmallMonotoneAndTheSameOnBothPathsForAnyParameters) {
  ParameterSource source;
  for (int round = 0; round < 200; ++round) {
    std::vector<double> uniforms = {0x1p-65, 1 - 0x1p-53};
    for (int i = 0; i < 62; ++i) uniforms.push_back(source.TailUniform());
    std::ranges::sort(uniforms);
    for (const std::string& spec : CountSpecs(source, 18, 1.2e-16)) {
      const LawPtr law = MakeLaw(spec).value();
      const std::vector<double> values = ValuesAt(*law, uniforms);
      EXPECT_TRUE(std::ranges::is_sorted(values)) << spec;
      EXPECT_EQ(values.front(), law->traits().lowest) << spec;
      EXPECT_EQ(values.back(), law->traits().highest) << spec;
      EXPECT_LT(law->MemoryBytes(), 400'000U) << spec;
      const Sampler sampler = Sampler::Make(TailEngine(), law).value();
      EXPECT_TRUE(DrawBytes(sampler, 200) == DrawBytes(sampler, 200, {}, Path::kScalar)) << spec;
    }
  }
}

TEST(Counts, HaveTheirMeanAndVarianceAtAnySize) {
  struct Moments {
    const char* spec;
    double mean;
    double variance;
  };
  const Moments cases[] = {{"poisson(mean=604800)", 604800, 604800},
                           {"poisson(mean=1e16)", 1e16, 1e16},
                           {"poisson(mean=1e18)", 1e18, 1e18},
                           {"binomial(n=2^61,p=1e-18)", 0x1p61 * 1e-18, 0x1p61 * 1e-18},
                           {"binomial(n=2^62,p=0.5)", 0x1p61, 0x1p60},
                           {"geometric(p=1e-16)", 1e16, 1e32},
                           {"negative_binomial(n=100,p=1e-16)", 1e18, 1e34},
                           {"hypergeometric(good=2^61,bad=2^61,draws=2^61)", 0x1p60, 0x1p58}};
  constexpr size_t kCount = 100'000;
  for (const auto& [spec, mean, variance] : cases) {
    const std::vector<double> values = DrawReals(SamplerOf(spec), kCount);
    EXPECT_NEAR(MeanOf(values), mean, kSigmas * std::sqrt(variance / kCount)) << spec;
    // No kurtosis here is above the geometric's 9.
    EXPECT_NEAR(CovarianceOf(values) / variance, 1, kSigmas * std::sqrt(8.0 / kCount)) << spec;
  }
}

TEST(Counts, KeepTheirLowDigitsBeyondTheRangeOfDoubles) {
  std::vector<double> residues(16);
  for (const int64_t k : DrawWholes(SamplerOf("poisson(mean=1e18)"), 20'000)) ++residues[k % 16];
  EXPECT_LT(ChiSquareDeviate(residues, std::vector<double>(16, 1.0 / 16)), kSigmas);
}

TEST(Counts, AreConstantAtTheEdgesOfTheirRanges) {
  const std::pair<const char*, double> cases[] = {{"bernoulli(p=0)", 0},
                                                  {"bernoulli(p=1)", 1},
                                                  {"binomial(n=0,p=0.5)", 0},
                                                  {"binomial(n=2^62,p=1)", 0x1p62},
                                                  {"binomial(n=2^62,p=5e-324)", 0},
                                                  {"poisson(mean=0)", 0},
                                                  {"poisson(mean=1e-300)", 0},
                                                  {"geometric(p=1)", 1},
                                                  {"geometric(p=1,count=failures)", 0},
                                                  {"negative_binomial(n=3,p=1)", 0},
                                                  {"negative_binomial(n=1e-300,p=1e-16)", 0},
                                                  {"hypergeometric(good=0,bad=0,draws=0)", 0},
                                                  {"hypergeometric(good=4,bad=5,draws=9)", 4},
                                                  {"hypergeometric(good=4,bad=0,draws=3)", 3}};
  for (const auto& [spec, value] : cases) {
    EXPECT_THAT(ValuesAt(*MakeLaw(spec).value(), {0x1p-65, 0.5, 1 - 0x1p-53}), Each(value)) << spec;
  }
}

TEST(Counts, AreFloatsOnlyWhereThatIsExact) {
  const auto serves = [](const char* spec, ValueType type) {
    return Sampler::Make(SoundEngine(), MakeLaw(spec).value(), {.type = type}).ok();
  };
  EXPECT_TRUE(serves("binomial(n=2^61,p=1e-18)", ValueType::kFloat32));
  EXPECT_FALSE(serves("poisson(mean=16777000)", ValueType::kFloat32));
  EXPECT_TRUE(serves("poisson(mean=1e15)", ValueType::kFloat64));
  EXPECT_FALSE(serves("poisson(mean=1e16)", ValueType::kFloat64));
}

TEST(Counts, RefuseWhatIsOutOfRange) {
  EXPECT_THAT(RefusalOf("poisson(mean=2e18)"), StartsWith("poisson.mean:"));
  EXPECT_THAT(RefusalOf("poisson(mean=-1.9e-16)"), StartsWith("poisson.mean:"));
  EXPECT_THAT(RefusalOf("binomial(n=2.5,p=0.5)"), StartsWith("binomial.n:"));
  EXPECT_THAT(RefusalOf("bernoulli(p=1.0000001)"), StartsWith("bernoulli.p:"));
  EXPECT_THAT(RefusalOf("geometric(p=0)"), StartsWith("geometric.p:"));
  EXPECT_THAT(RefusalOf("negative_binomial(n=1e9,p=1e-10)"), HasSubstr("at most 1e18"));
  EXPECT_THAT(RefusalOf("hypergeometric(good=2,bad=3,draws=6)"),
              StartsWith("hypergeometric.draws:"));
}

TEST(TruncatedCounts, AreRightHoweverFarOut) {
  // From 1000 on, the masses of poisson(3) fall by 3/1001, then 3/1002.
  const double stays = 1 / (1 + 3.0 / 1001 * (1 + 3.0 / 1002 * (1 + 3.0 / 1003)));
  EXPECT_THAT(
      ValuesAt(*CutCounts("poisson(mean=3)", 999.5, INFINITY), {stays - 1e-9, stays + 1e-9}),
      ElementsAre(1000, 1001));
  EXPECT_THAT(ValuesAt(*CutCounts("poisson(mean=1e6)", -INFINITY, 1), {0.9e-6, 1.1e-6}),
              ElementsAre(0, 1));

  const LawPtr wait = MakeLaw("geometric(p=1e-6,count=failures)").value();
  const LawPtr later = CutCounts("geometric(p=1e-6,count=failures)", 1e15, INFINITY);
  const LawPtr left = CutCounts("binomial(n=1e12,p=0.5)", 0, 5e11 - 3e7);
  const LawPtr right = CutCounts("binomial(n=1e12,p=0.5)", 5e11 + 3e7, 1e12);
  for (const double u : {0x1p-40, 0.125, 0.5, 0.875, 1 - 0x1p-40}) {
    EXPECT_EQ(CountAt(*later, u), 1'000'000'000'000'000 + CountAt(*wait, u))
        << "no memory, at " << u;
    EXPECT_EQ(CountAt(*left, u) + CountAt(*right, 1 - u), 1'000'000'000'000) << "mirrors, at " << u;
  }
}

TEST(TruncatedCounts, CutListsAndRangesToo) {
  const std::vector<double> uniforms = {0.01, 0.3, 0.99};
  EXPECT_THAT(ValuesAt(*CutCounts("discrete(weights=[1,1e-300,3e-300,1])", 1, 2), uniforms),
              ElementsAre(1, 2, 2));
  EXPECT_THAT(ValuesAt(*CutCounts("integers(low=-9,high=9)", 6.5, 1e300)->OnUniforms(), uniforms),
              ElementsAre(7, 7, 9));
  EXPECT_THAT(ValuesAt(*CutCounts("empirical(sample=[0,4,8])", 2, 6), {0.25, 0.5}),
              ElementsAre(3, 4));
}

TEST(TruncatedCounts, RefuseAnEmptyInterval) {
  for (const char* spec :
       {"poisson(mean=3)", "integers(low=0,high=9)", "discrete(weights=[1,1,1])"}) {
    for (const auto& [low, high] : {std::pair{1.2, 1.8}, {-5.0, -1.0}, {1e19, 1e20}}) {
      EXPECT_THAT(
          std::string(TruncateDiscrete(MakeLaw(spec).value(), low, high).status().message()),
          StartsWith("truncated.low:"))
          << spec;
    }
  }
}

}  // namespace
}  // namespace headwater::core
