// Periods and lattices against published tables, and against exhaustive search on small moduli.
#include "core/analysis/analysis.h"

#include <gmock/gmock.h>

#include <cmath>
#include <map>
#include <random>

#include "absl/strings/str_join.h"

namespace headwater::analysis {
namespace {

using Words = std::vector<uint64_t>;
using testing::ElementsAre;
using testing::HasSubstr;

Analysis Analyzed(const std::string& engine, const Words& state = {}) {
  return Analyze(core::ParseSpec("engine", engine).value(), std::nullopt, state).value();
}

std::string MrgSpec(const Words& a, uint64_t c, uint64_t m) {
  return absl::StrCat("mrg(a=[", absl::StrJoin(a, ","), "],c=", c, ",m=", m, ")");
}

std::vector<std::string> NuSquares(const SpectralTable& table, size_t count) {
  std::vector<std::string> squares(count);
  for (size_t i = 0; i < count; ++i) squares[i] = table.rows[i].nu_squared;
  return squares;
}

std::vector<std::string> FailedConditions(const Analysis& analysis) {
  std::vector<std::string> failed;
  for (const Condition& condition : analysis.conditions) {
    if (condition.holds != true) failed.push_back(condition.statement);
  }
  return failed;
}

std::string SteppedPeriod(const Words& a, uint64_t c, uint64_t m, Words state) {
  std::map<Words, int> seen;
  for (int step = 0;; ++step) {
    const auto [first, fresh] = seen.emplace(state, step);
    if (!fresh) return absl::StrCat(step - first->second);
    uint64_t next = c;
    for (size_t lag = 1; lag <= a.size(); ++lag) next += a[lag - 1] * state[a.size() - lag];
    state.erase(state.begin());
    state.push_back(next % m);
  }
}

// Banks, Carson, Nelson and Nicol, Discrete-Event System Simulation.
TEST(Period, FromEachSeedOfTheTextbook) {
  const core::Spec spec = core::ParseSpec("engine", "lcg(a=13,m=64)").value();
  std::vector<std::string> periods;
  for (uint64_t x0 = 1; x0 <= 4; ++x0) {
    periods.push_back(Analyze(spec, core::SeedValue(x0), {})->period->at_least);
  }
  EXPECT_THAT(periods, ElementsAre("16", "8", "16", "4"));
}

TEST(Period, EqualsSteppingForRandomSmallRecurrences) {
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 600; ++trial) {
    const size_t order = 1 + trial % 5;
    const uint64_t m = 2 + random() % std::array{500, 70, 17, 8, 5}[order - 1];
    const uint64_t c = trial % 3 == 0 ? random() % m : 0;
    Words a(order);
    Words state(order);
    for (size_t i = 0; i < order; ++i)
      std::tie(a[i], state[i]) = std::pair{random() % m, random() % m};
    a.back() = 1 + random() % (m - 1);
    state.front() = 1 + random() % (m - 1);
    const Analysis found = Analyzed(MrgSpec(a, c, m), state);
    ASSERT_TRUE(found.period->exact());
    ASSERT_EQ(found.period->at_least, SteppedPeriod(a, c, m, state)) << MrgSpec(a, c, m);
  }
}

TEST(Period, HashedSeedsReachTheLongestAndTheConditionsPredictIt) {
  for (const uint64_t m : {12, 16, 25, 31}) {
    for (uint64_t a = 1; a < m; ++a) {
      for (const uint64_t c : {0, 1, 2, 4, 5}) {
        const Analysis found = Analyzed(absl::StrCat("lcg(a=", a, ",c=", c, ",m=", m, ")"));
        int longest = 0;
        for (uint64_t x0 = 0; x0 < m; ++x0) {
          longest = std::max(longest, std::stoi(SteppedPeriod({a}, c, m, {x0})));
        }
        ASSERT_EQ(found.period->at_least, absl::StrCat(longest)) << found.engine;
        ASSERT_EQ(found.longest_period->at_least, found.period->at_least) << found.engine;
        const std::map<uint64_t, uint64_t> carmichael = {{12, 2}, {16, 4}, {25, 20}, {31, 30}};
        const bool full = c == 0
                              ? longest == static_cast<int>(carmichael.at(m)) && std::gcd(a, m) == 1
                              : longest == static_cast<int>(m);
        ASSERT_EQ(FailedConditions(found).empty(), full) << found.engine;
      }
      const Analysis mrg = Analyzed(MrgSpec({3, a, 1}, a % 2 * 7, m));
      ASSERT_EQ(mrg.period->at_least, mrg.longest_period->at_least) << mrg.engine;
    }
  }
}

// From the papers that define them.
TEST(Period, OfPublishedGenerators) {
  const auto period = [](const std::string& engine) {
    const PeriodBounds bounds = Analyzed(engine).period.value();
    return bounds.exact() ? bounds.at_least : "inexact";
  };
  EXPECT_EQ(period("wichmann_hill"), "6953607871644");
  EXPECT_EQ(period("ecuyer1988"), "2305842648436451838");
  EXPECT_EQ(period("lcg(a=6364136223846793005,c=1,m=2^64)"), "18446744073709551616");
  // (m1^3 - 1)(m2^3 - 1) / 2.
  EXPECT_EQ(period("mrg32k3a"), "3138500310241109354368945108483880589370355473753018713806");
  // (2^17 - 1) times 2^31, 2^29 and 1 (Marsaglia 1985).
  EXPECT_EQ(period("fibonacci"), absl::StrCat(uint64_t{131071} << 31));
  EXPECT_EQ(period("fibonacci(op=multiply)"), absl::StrCat(uint64_t{131071} << 29));
  EXPECT_EQ(period("fibonacci(op=xor)"), "131071");
  // z^16 + z + 1 has the order 255: long lags do not make a long period.
  EXPECT_EQ(period("additive(k=16,m=2)"), "255");
}

TEST(Conditions, NameTheOneThatFails) {
  EXPECT_THAT(FailedConditions(Analyzed("lcg(a=17,c=43,m=100)")),
              ElementsAre(HasSubstr("every prime")));
  EXPECT_THAT(FailedConditions(Analyzed("lcg(a=3,c=1,m=16)")), ElementsAre(HasSubstr("of 4")));
  EXPECT_THAT(FailedConditions(Analyzed("lcg(a=5,c=2,m=16)")), ElementsAre("c and m are coprime"));
  EXPECT_THAT(FailedConditions(Analyzed("lcg(a=2,m=31)")),
              ElementsAre(HasSubstr("primitive root")));
  EXPECT_THAT(FailedConditions(Analyzed("lcg(a=13,m=64)", {2})),
              ElementsAre("x0 and m are coprime"));
  EXPECT_THAT(FailedConditions(Analyzed("mrg(a=[1,1],m=7)")), ElementsAre(HasSubstr("primitive")));
  EXPECT_THAT(FailedConditions(Analyzed("fibonacci")), ElementsAre());
}

// Knuth, TAOCP 3.3.4, Table 1.
TEST(Spectral, EqualsKnuthsTable) {
  EXPECT_THAT(NuSquares(Analyzed("randu").spectral.at(1), 5),
              ElementsAre("536936458", "118", "116", "116", "116"));
  EXPECT_THAT(NuSquares(Analyzed("minstd").spectral.at(0), 5),
              ElementsAre("282475250", "408197", "21682", "4439", "895"));
  EXPECT_THAT(NuSquares(Analyzed("minstd_48271").spectral.at(0), 5),
              ElementsAre("1990735345", "1433881", "47418", "4404", "1402"));
  EXPECT_THAT(NuSquares(Analyzed("lcg(a=69069,c=1,m=2^32)").spectral.at(0), 5),
              ElementsAre("4243209856", "2072544", "52804", "6990", "242"));
}

TEST(Spectral, MeritsEqualPublishedOnes) {
  // L'Ecuyer's figures for the rand() of ANSI C.
  const std::vector<SpectralRow> rows =
      Analyzed("lcg(a=1103515245,c=12345,m=2^31)").spectral[0].rows;
  const std::array published = {0.84, 0.52, 0.63, 0.49, 0.68, 0.43, 0.54};
  for (size_t i = 0; i < published.size(); ++i) EXPECT_NEAR(rows.at(i).merit, published[i], 0.01);
  // M8 of MRG32k3a (L'Ecuyer 1999).
  const Analysis mrg32k3a = Analyzed("mrg32k3a");
  EXPECT_NEAR(std::ranges::min(mrg32k3a.spectral[0].rows, {}, &SpectralRow::merit).merit, 0.68561,
              1e-5);
}

// In two dimensions mu is pi nu^2 / m.
TEST(Spectral, MuIsTheVolumeOfTheBallOverM) {
  EXPECT_NEAR(Analyzed("minstd").spectral[0].rows[0].mu, M_PI * 282475250 / 2147483647, 1e-12);
}

// The shortest integer vector whose product with every run of t values is 0 modulo m.
int SearchedNuSquared(int a1, int a2, int m, int t) {
  constexpr int kReach = 7;
  int shortest = m * m;
  for (int code = 0; code < std::pow(2 * kReach + 1, t); ++code) {
    std::array<int, 2> sums = {};
    std::array<int, 2> x = {1, 0};
    std::array<int, 2> following = {0, 1};
    int length = 0;
    for (int i = 0, rest = code; i < t; ++i, rest /= 2 * kReach + 1) {
      const int h = rest % (2 * kReach + 1) - kReach;
      length += h * h;
      for (size_t j = 0; j < 2; ++j) {
        sums[j] += h * x[j];
        x[j] = std::exchange(following[j], (a1 * following[j] + a2 * x[j]) % m);
      }
    }
    if (length > 0 && sums[0] % m == 0 && sums[1] % m == 0) shortest = std::min(shortest, length);
  }
  return shortest;
}

TEST(Spectral, EqualsExhaustiveSearchForSmallMrgs) {
  for (const auto& [a1, a2, m] : {std::array{3, 5, 13}, {7, 4, 16}, {6, 9, 15}, {10, 2, 17}}) {
    const Analysis found = Analyzed(absl::StrCat("mrg(a=[", a1, ",", a2, "],m=", m, ")"));
    for (const int t : {2, 3, 4}) {
      EXPECT_EQ(found.spectral[0].rows[t - 2].nu_squared,
                absl::StrCat(SearchedNuSquared(a1, a2, m, t)));
    }
  }
}

TEST(Analysis, SaysSomethingOfEveryEngine) {
  for (const core::EngineEntry& entry : core::Engines()) {
    const Analysis found =
        Analyzed(std::string(entry.example.empty() ? entry.name : entry.example));
    EXPECT_TRUE(found.traits.has_value()) << entry.name;
    EXPECT_TRUE(found.period || !entry.period.empty()) << entry.name;
  }
}

}  // namespace
}  // namespace headwater::analysis
