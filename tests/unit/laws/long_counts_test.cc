// zipf, log_series, beta_binomial and multivariate_hypergeometric.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "core/reference_cdf/reference_cdf.h"
#include "tests/unit/laws/law_testing.h"

namespace headwater::core {
namespace {

using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::StartsWith;

struct KnownTail {
  const char* spec;
  int64_t k;
  bool upper;  // Whether the tail is P(X > k), or P(X <= k).
  double tail;
};

// By mpmath at 45 digits or more: Hurwitz's zeta, sums of masses, and integrals for them.
constexpr KnownTail kKnownTails[] = {
    {"zipf(a=2.5)", 1, true, 0.25455870371122283},
    {"zipf(a=2.5)", 351, true, 7.5410817008806309e-5},
    {"zipf(a=2.5)", 352, true, 7.5090148147490649e-5},
    {"zipf(a=2.5)", 353, true, 7.4771745489258033e-5},
    {"zipf(a=2.5)", 100000, true, 1.5715164524012911e-8},
    {"zipf(a=1.1)", 7, false, 0.22769228925479791},
    {"zipf(a=1.1)", 1000000000, true, 0.11894104977694455},
    {"zipf(a=1.000001)", 1, false, 9.9999942270232892e-7},
    {"zipf(a=1.000001)", 1000000, false, 1.4392623053115599e-5},
    {"zipf(a=12)", 3, true, 6.4236077254528296e-8},
    {"truncated(of=zipf(a=2),low=10,high=1000)", 400, true, 0.014374800099220461},
    {"truncated(of=zipf(a=1.5),low=1000000000000000,high=1000000000001000)", 1000000000000009,
     false, 9.9900099900174151e-3},
    {"truncated(of=zipf(a=50),low=3000)", 3400, true, 2.1369746045990024e-3},
    {"truncated(of=zipf(a=1.01),low=1,high=1000000000)", 1000000, true, 0.30128735769716014},
    {"log_series(p=0.6)", 1, true, 0.34518599923762512},
    {"log_series(p=0.6)", 40, true, 5.1588071999539532e-11},
    {"log_series(p=0.999999)", 5, false, 0.16527281592404182},
    {"log_series(p=0.999999)", 3000000, true, 9.4447091525793736e-4},
    {"log_series(p=0.999999999999)", 1000000000, true, 0.22914666699254989},
    {"beta_binomial(n=20,a=2,b=5)", 4, false, 0.42759848846805369},
    {"beta_binomial(n=1000,a=0.01,b=0.02)", 500, true, 0.33326754139149737},
    {"beta_binomial(n=1000000000,a=0.5,b=0.7)", 0, false, 2.2368110423923788e-5},
    {"beta_binomial(n=1000000000,a=0.5,b=0.7)", 300000000, false, 0.45212784945638932},
    {"beta_binomial(n=1000000000,a=0.5,b=0.7)", 999999970, true, 3.0791057745982386e-6},
    {"beta_binomial(n=1000000,a=300,b=100)", 650000, false, 7.6566872340728666e-6},
    {"beta_binomial(n=1000000000000000,a=3,b=0.1)", 100000000000, false, 3.8502598949830943e-14},
    {"beta_binomial(n=1000000000000,a=0.3,b=40)", 200000000000, true, 9.7235863990562366e-6},
    {"beta_binomial(n=4000,a=1e9,b=1e9)", 1900, false, 8.2464206039787861e-4},
    {"beta_binomial(n=1000000,a=1e-30,b=3e-30)", 1000, true, 0.25000000000000002},
};

TEST(LongCounts, StepWhereTheTrueCdfDoes) {
  for (const auto& [spec, k, upper, tail] : kKnownTails) {
    const LawPtr law = MakeLaw(spec).value();
    const double cdf = upper ? 1 - tail : tail;
    const double margin = 5e-14 * tail + (upper ? 0x1p-52 : 0);
    if (absl::StrContains(spec, "e-30")) {  // The masses between its ends are lost in rounding.
      EXPECT_THAT(ValuesAt(*law, {cdf - margin, cdf + margin}), ElementsAre(0, 1e6));
      continue;
    }
    EXPECT_EQ(CountAt(*law, cdf - margin), k) << spec;
    EXPECT_EQ(CountAt(*law, cdf + margin), k + 1) << spec;
  }
}

TEST(LongCounts, HaveReferenceCdfsThatAreRight) {
  for (const auto& [spec, k, upper, tail] : kKnownTails) {
    const absl::StatusOr<ReferenceCdf> cdf = ReferenceCdf::Make(spec);
    if (!cdf.ok() && absl::StrContains(spec, "low=1000000000000000")) continue;  // Too narrow.
    const auto x = static_cast<double>(k);
    EXPECT_NEAR(upper ? cdf.value().Above(x) : cdf.value().AtMost(x), tail, 1e-10 * tail) << spec;
  }
}

TEST(LongCounts, MatchTheirReferenceOnRandomParametersAndCuts) {
  constexpr double kOracleError = 1e-8;
  ParameterSource source;
  for (int round = 0; round < 60; ++round) {
    const auto shape = [&] {
      return source.PowerOfTen(round % 4 == 0 ? -12 : -2, round % 3 == 0 ? 9 : 2);
    };
    const auto n = static_cast<int64_t>(source.PowerOfTen(0, 15));
    const double a = shape();
    for (std::string spec : {absl::StrFormat("zipf(a=%a)", 1 + source.PowerOfTen(-3, 1.5)),
                             absl::StrFormat("log_series(p=%a)", 1 - source.PowerOfTen(-13, 0)),
                             absl::StrFormat("beta_binomial(n=%d,a=%a,b=%a)", n, a, shape())}) {
      if (round % 2 == 1) {
        const LawPtr whole = MakeLaw(spec).value();
        const int64_t low = CountAt(*whole, 0.4 * source.Uniform());
        const int64_t high = CountAt(*whole, 0.6 + 0.4 * source.Uniform());
        if (high < 1e15) spec = absl::StrFormat("truncated(of=%s,low=%d,high=%d)", spec, low, high);
      }
      const LawPtr law = MakeLaw(spec).value();
      const ReferenceCdf cdf = ReferenceCdf::Make(spec).value();
      EXPECT_LT(law->MemoryBytes(), 600'000U) << spec;
      for (int i = 0; i < 20; ++i) {
        const double u = source.TailUniform();
        const auto k = static_cast<double>(CountAt(*law, u));
        if (k > 0x1p53) continue;
        const double tail = u < 0.5 ? u : 1 - u;
        EXPECT_LE(u < 0.5 ? cdf.Below(k) : cdf.Above(k), tail * (1 + kOracleError))
            << spec << " at " << u;
        EXPECT_GE(u < 0.5 ? cdf.AtMost(k) : cdf.Above(k - 1), tail * (1 - kOracleError))
            << spec << " at " << u;
      }
    }
  }
}

TEST(LongCounts, AreMonotoneAndSmallAtTheCornersOfTheirRanges) {
  std::vector<std::string> specs = {
      "zipf(a=1.0000000000000002)", "log_series(p=0.9999999999999999)",
      "truncated(of=zipf(a=1e15),low=1e16)", "truncated(of=zipf(a=1.5),low=2^62)",
      "truncated(of=log_series(p=0.9999999999999999),low=2^62)"};
  for (const char* n : {"1", "30000", "1e15"}) {
    for (const char* a : {"1e-100", "0.999", "1", "1.001", "1e15"}) {
      for (const char* b : {"1e-100", "0.999", "1", "1.001", "1e15"}) {
        specs.push_back(absl::StrFormat("beta_binomial(n=%s,a=%s,b=%s)", n, a, b));
      }
    }
  }
  ParameterSource source;
  std::vector<double> uniforms = {0x1p-65, 1 - 0x1p-53};
  for (int i = 0; i < 200; ++i) uniforms.push_back(source.TailUniform());
  std::ranges::sort(uniforms);
  for (const std::string& spec : specs) {
    const LawPtr law = MakeLaw(spec).value();
    const std::vector<double> values = ValuesAt(*law, uniforms);
    EXPECT_TRUE(std::ranges::is_sorted(values)) << spec;
    EXPECT_GE(values.front(), 0) << spec;
    EXPECT_EQ(values.back(), law->traits().highest) << spec;
    EXPECT_LT(law->MemoryBytes(), 600'000U) << spec;
  }
}

TEST(BetaBinomial, IsItsOwnMirrorWithTheShapesSwapped) {
  for (const double a : {1e-100, 1e-3, 0.5, 1.0, 7.0, 1e15}) {
    for (const double b : {1e-90, 0.3, 1.0, 1.5, 1e6}) {
      constexpr int64_t kTrials = 100'000'000;
      const auto make = [&](double first, double second) {
        return MakeLaw(absl::StrFormat("beta_binomial(n=%d,a=%a,b=%a)", kTrials, first, second))
            .value();
      };
      const LawPtr law = make(a, b);
      const LawPtr mirror = make(b, a);
      for (const double u : {0x1p-53, 0x1p-20, 0.375, 1 - 0x1p-10, 1 - 0x1p-53}) {
        EXPECT_EQ(CountAt(*law, u) + CountAt(*mirror, 1 - u), kTrials) << a << " " << b << " " << u;
      }
    }
  }
}

TEST(Zipf, ServesAllBeyondInt64AsItsLargestValue) {
  constexpr double kBeyond = 0.0119906518843115860;  // By mpmath.
  const LawPtr law = MakeLaw("zipf(a=1.1)").value();
  EXPECT_EQ(CountAt(*law, 1 - kBeyond + 1e-14), INT64_MAX);
  EXPECT_THAT(CountAt(*law, 1 - kBeyond - 1e-14),
              ::testing::AllOf(::testing::Lt(INT64_MAX), ::testing::Gt(INT64_MAX - 100'000'000)));
}

TEST(LongCounts, AreConstantAtTheEdgesOfTheirRanges) {
  const std::pair<const char*, double> cases[] = {
      {"zipf(a=1e15)", 1},
      {"log_series(p=0)", 1},
      {"log_series(p=5e-324)", 1},
      {"beta_binomial(n=0,a=2,b=0.5)", 0},
      {"beta_binomial(n=9,a=1e15,b=1e-100)", 9},
      {"truncated(of=zipf(a=2),low=5000,high=5000)", 5000}};
  for (const auto& [spec, value] : cases) {
    EXPECT_THAT(ValuesAt(*MakeLaw(spec).value(), {0x1p-65, 0.5, 1 - 0x1p-53}), Each(value)) << spec;
  }
  EXPECT_THAT(DrawWholes(SamplerOf("multivariate_hypergeometric(counts=[3,0,2],draws=5)"), 1),
              ElementsAre(3, 0, 2));
  EXPECT_THAT(DrawWholes(SamplerOf("multivariate_hypergeometric(counts=[0,0],draws=0)"), 9),
              Each(0));
}

TEST(LongCounts, RefuseWhatIsOutOfRange) {
  EXPECT_THAT(RefusalOf("zipf(a=1)"), StartsWith("zipf.a:"));
  EXPECT_THAT(RefusalOf("log_series(p=1)"), StartsWith("log_series.p:"));
  EXPECT_THAT(RefusalOf("beta_binomial(n=5,a=0,b=1)"), StartsWith("beta_binomial.a:"));
  EXPECT_THAT(RefusalOf("truncated(of=zipf(a=2),high=0.5)"), StartsWith("truncated.low:"));
  EXPECT_THAT(RefusalOf("sum(of=zipf(a=1.1),n=2)"), StartsWith("sum."));
  EXPECT_THAT(RefusalOf("multivariate_hypergeometric(counts=[2,3],draws=6)"),
              StartsWith("multivariate_hypergeometric.draws:"));
  EXPECT_THAT(RefusalOf("multivariate_hypergeometric(counts=[2^61,1],draws=6)"),
              StartsWith("multivariate_hypergeometric.counts:"));
}

TEST(MultivariateHypergeometric, HasTheJointLawOfAnUrn) {
  const std::vector<int64_t> values =
      DrawWholes(SamplerOf("multivariate_hypergeometric(counts=[2,3,4],draws=3)"), 60'000);
  std::vector<double> counts(9);
  for (size_t i = 0; i < values.size(); i += 3) {
    ASSERT_EQ(values[i] + values[i + 1] + values[i + 2], 3);
    ++counts.at(std::array{0, 4, 7}.at(values[i]) + values[i + 1]);
  }
  // Products of binomial coefficients, for (0,0,3), (0,1,2), ... (2,1,0).
  std::vector<double> chances = {4, 18, 12, 1, 12, 24, 6, 4, 3};
  for (double& chance : chances) chance /= 84;
  EXPECT_LT(ChiSquareDeviate(counts, chances), kSigmas);
}

}  // namespace
}  // namespace headwater::core
