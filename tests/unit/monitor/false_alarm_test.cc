// Sound streams are never failed, whatever is drawn and however it is read.
#include <gmock/gmock.h>

#include <algorithm>
#include <atomic>
#include <iostream>
#include <set>

#include "absl/synchronization/notification.h"
#include "core/statistics/engine_windows.h"
#include "server/monitor/law_confirmation.h"
#include "server/monitor/table_checker.h"
#include "server/monitor/thresholds.h"
#include "tests/unit/monitor/bench.h"

namespace headwater::server {
namespace {

class FalseAlarm : public MonitorTest {
 protected:
  bool IsDeepTested(const Source& source) {
    return Eventually([&] { return !HealthOf(source).history().empty(); });
  }

  static std::vector<statistics::Result> TestWhole(const core::Engine& engine,
                                                   const core::Address& first, uint64_t count) {
    statistics::WindowTest test(engine, first, count);
    for (;;) {
      if (auto results = test.TakeTurn()) return *std::move(results);
    }
  }

  // Runs the first window and the first pair of sound streams, and checks that the bounds that the
  // derivation rests on hold at a level loose enough to count alarms.
  static void ExpectAlarmsWithinTheirLevel(uint64_t streams, double level) {
    const core::EnginePtr engine = core::Seed::Make("loose")->engine();
    double allowed = 0;
    int alarms = 0;
    for (uint64_t index = 0; index < streams; ++index) {
      for (const auto& results :
           {TestWhole(*engine, {index}, kSmallestWindow),
            statistics::TestWindowPair(*engine, {index}, {index + 1}, 4096)}) {
        allowed += level * static_cast<double>(results.size());
        for (const statistics::Result& result : results) alarms += result.p_bound <= level ? 1 : 0;
      }
    }
    std::cout << alarms << " results of " << streams << " streams were at or below " << level
              << ", where the bound allows " << allowed << "\n";
    EXPECT_GT(alarms, 0);
    EXPECT_LE(alarms, allowed);
  }
};

TEST_F(FalseAlarm, RereadsAreNotEvidence) {
  const Source uniforms = SourceOf(NewStream());
  const Source normals = SourceOf(uniforms.stream, "normal");
  for (int i = 0; i < 20; ++i) ASSERT_TRUE(Serve(i % 2 == 0 ? uniforms : normals, 100).ok());
  EXPECT_EQ(HealthOf(uniforms).status(), v1::HEALTH_STATUS_UNTESTED);
  for (int i = 20; i < 1000; ++i) ASSERT_TRUE(Serve(i % 2 == 0 ? uniforms : normals, 100).ok());
  ASSERT_TRUE(Serve(uniforms, 1000, {.position = 50}).ok());
  ASSERT_TRUE(IsIdle(uniforms));
  const v1::StreamHealth health = HealthOf(uniforms);
  EXPECT_EQ(health.status(), v1::HEALTH_STATUS_HEALTHY);
  EXPECT_EQ(health.served_values(), 101'000);
  EXPECT_EQ(health.screened_values(), 1050);
  EXPECT_EQ(health.deep_tested_values(), 1050);
  EXPECT_EQ(health.largest_window(), 1 << 18);
  EXPECT_EQ(health.read_ahead_values(), (1 << 18) - 1050);
  EXPECT_EQ(health.suspicions_raised(), 0);
  EXPECT_GT(health.recomputed_values(), 0);
}

TEST_F(FalseAlarm, ACallerWhoPicksItsValuesOnlyRaisesASuspicion) {
  Restart({.cpu_budget = 0});
  const Source source = SourceOf(NewStream(), "exponential");
  ServeLowOnesFirst(source, 600);
  ASSERT_EQ(monitor_->Admit(*source.stream).value(), v1::HEALTH_STATUS_SUSPECT);
  EXPECT_LT(HealthOf(source).evidence(0).p_value(), 1e-6);
  EXPECT_EQ(monitor_->totals().suspect, 1);

  Restart();
  ServeLowOnesFirst(source, 600);
  ASSERT_TRUE(IsIdle(source));
  const v1::StreamHealth health = HealthOf(source);
  EXPECT_EQ(health.status(), v1::HEALTH_STATUS_HEALTHY);
  EXPECT_TRUE(health.evidence().empty());
  EXPECT_EQ(health.suspicions_cleared(), 1);
  EXPECT_EQ(health.suspicions(0).outcome(), v1::Suspicion::OUTCOME_CLEARED);
  EXPECT_EQ(ledger_->GetVerdict(source.stream->name)->confirmations(), 1);
}

TEST_F(FalseAlarm, ASuspicionThatKeepsComingBackGetsLargerWindowsAndStays) {
  const Source source = SourceOf(NewStream());
  for (uint64_t round = 0; HealthOf(source).suspicions_raised() < 3; ++round) {
    ASSERT_LT(round, 10);
    ServeLowOnesFirst(source, 540, round * 540);
    ASSERT_TRUE(IsIdle(source));
  }
  const v1::StreamHealth health = HealthOf(source);
  EXPECT_EQ(health.status(), v1::HEALTH_STATUS_SUSPECT);
  EXPECT_THAT(health.reason(), testing::HasSubstr("keep coming back"));
  EXPECT_EQ(health.suspicions_cleared(), 3);
  EXPECT_EQ(health.evidence_size(), 3);
  for (int i = 0; i < 3; ++i) EXPECT_EQ(health.suspicions(i).checked_values(), 1 << (18 + 2 * i));
}

TEST_F(FalseAlarm, ADroppedCheckOfOneLawIsNotMadeGoodByAnother) {
  // Each law's spec is too large for the queue to hold two such, and the first is held up.
  absl::Notification release;
  Restart({.cpu_budget = 1, .make_law = [&](absl::string_view spec) {
             release.WaitForNotification();
             return core::MakeLaw(spec.substr(0, spec.find(' ')));
           }});
  const auto padded = [](Source source) {
    source.law = std::make_shared<const std::string>(*source.law + std::string(17 << 20, ' '));
    return source;
  };
  ASSERT_TRUE(Serve(padded(SourceOf(NewStream())), 1).ok());
  const Source dropped = padded(SourceOf(NewStream(), "exponential"));
  ServeLowOnesFirst(dropped, 600);
  release.Notify();
  ServeLowOnesFirst(SourceOf(dropped.stream), 600, 600);
  ASSERT_TRUE(IsIdle(dropped));
  EXPECT_EQ(HealthOf(dropped).suspicions_cleared(), 1);
  EXPECT_EQ(HealthOf(dropped).status(), v1::HEALTH_STATUS_SUSPECT);
  EXPECT_TRUE(Eventually([&] {
    return Serve(dropped, 1).ok() && HealthOf(dropped).status() == v1::HEALTH_STATUS_HEALTHY;
  }));
  monitor_ = nullptr;  // Before `release` goes.
}

TEST_F(FalseAlarm, ADrawThatIsAbandonedIsNotCountedAndLeavesTheChecksRunning) {
  struct Abandoned {};
  std::atomic<bool> abandon = false;
  const Source source = SpoiledSource([&](auto, auto, core::Path path) {
    if (path == core::Path::kScalar && abandon) throw Abandoned();
  });
  abandon = true;
  EXPECT_THROW(Serve(source, 100).IgnoreError(), Abandoned);
  abandon = false;
  ASSERT_TRUE(Serve(source, 100).ok());
  EXPECT_EQ(HealthOf(source).served_values(), 100);
  EXPECT_GT(HealthOf(source).recomputed_values(), 0);
  monitor_ = nullptr;  // Before `abandon` goes.
}

TEST_F(FalseAlarm, AwkwardDrawsRaiseNoSuspicion) {
  constexpr core::SamplerOptions kFloat32 = {.type = core::ValueType::kFloat32};
  const std::vector<std::tuple<std::string, std::string, core::SamplerOptions>> cases = {
      {"mrg32k3a", "normal", kFloat32},
      {"mrg32k3a", "integers(low=1,high=6)", {}},
      {"mt19937", "exponential", {.antithetic = true}},
      {"mt19937", "bits", {}},
      {"", "uint64", {}},
      {"", "uniform(low=1,high=1.0001)", kFloat32},
      {"", "normal(mean=1e15)", {}},
      {"", "gamma(shape=0.001)", kFloat32},
      {"", "beta(a=1e-4,b=1e-4)", {}},
      {"", "bernoulli(p=0.99)", {}},
      {"", "poisson(mean=0.01)", kFloat32},
      {"", "discrete(weights=[1,2,7],values=[0.1,0.2,0.3])", kFloat32},
      {"", "dirichlet(alpha=[1e-4,1e-4])", {}},
      {"", "brownian(steps=8)", {}}};
  std::vector<Source> sources;
  for (const auto& [engine, law, options] : cases) {
    sources.push_back(SourceOf(NewStream(engine), law, options));
    ASSERT_TRUE(Serve(sources.back(), 8192).ok());
  }
  // The laws' first windows set the frequencies that the cheap tests expect.
  for (const Source& source : sources) ASSERT_TRUE(IsIdle(source));
  for (const Source& source : sources) {
    ASSERT_TRUE(Serve(source, 50'000, {.substream = 1}).ok());
    const v1::StreamHealth health = HealthOf(source);
    EXPECT_EQ(health.status(), v1::HEALTH_STATUS_HEALTHY) << *source.law;
    EXPECT_EQ(health.suspicions_raised(), 0) << *source.law;
    EXPECT_EQ(health.notes_size(), source.stream->seed.entry().name == "mt19937" ? 1 : 0);
  }
}

TEST_F(FalseAlarm, ALawThatIsCoarseOnASmallPartOfItsRangeIsNotFailed) {
  // Under 1% of it rounds to 1, which the first 64 variates miss as often as not.
  const auto spec = std::make_shared<const std::string>("beta(a=1,b=0.13)");
  const auto wrong = core::MakeLaw("beta(a=2,b=0.13)").value();
  for (const char* seed : {"1", "2", "3", "4", "5", "6"}) {
    EXPECT_TRUE(ConfirmLaw(wrong, {.law = spec}, seed, 1e-15).results.empty()) << seed;
  }
  const auto fine = std::make_shared<const std::string>("beta(a=1,b=1)");
  EXPECT_FALSE(ConfirmLaw(core::MakeLaw("beta(a=2,b=1)").value(), {.law = fine}, "1", 1e-15)
                   .results.empty());
  EXPECT_NE(RandomSeedValue(), RandomSeedValue());
}

TEST_F(FalseAlarm, AGridThatEndsAtOneIsJudgedAsTheSameResiduesOverM) {
  const auto results_of = [](absl::string_view output) {
    const std::string engine =
        absl::StrCat("mrg(a=[3,0,17,5,0,0,41,9,0,2,77,0,1,30,0,8,55,6],m=101,output=", output, ")");
    std::vector<double> bounds;
    const auto seed = core::Seed::Make("grid", {.engine = engine, .spacing = "none"}).value();
    for (const auto& result : TestWhole(*seed.engine(), {}, 1 << 16)) {
      bounds.push_back(result.p_bound);
    }
    return bounds;
  };
  EXPECT_EQ(results_of("over_m_minus_1"), results_of("over_m"));
}

TEST_F(FalseAlarm, EveryLawEqualsOneBuiltAfreshFromItsText) {
  Recomputer recomputer(nullptr);
  WorkQueue queue(0);
  TableChecker tables(recomputer, queue, Monitor::Options().make_law);
  const StreamPtr stream = NewStream();
  std::vector<absl::string_view> specs = {"normal(mean=-0.0,sd=0)", "uniform(low=0.1,high=1e23)"};
  for (const core::LawEntry& law : core::Laws()) {
    specs.insert(specs.end(), law.examples.begin(), law.examples.end());
  }
  core::Caches caches;
  for (const absl::string_view spec : specs) {
    const core::NamedLaw named =
        caches.FindOrMakeLaw(core::LawSource::OfText(std::string(spec))).value();
    const auto sampler = core::Sampler::Make(stream->seed.engine(), named.law).value();
    EXPECT_TRUE(tables.LawIsIntact(*stream, sampler, *named.spec, {.position = UINT64_MAX - 4095}))
        << spec;
  }
}

TEST_F(FalseAlarm, QuasiRandomStreamsPassTheirOwnCheck) {
  for (const char* engine :
       {"sobol(dimension=40)", "sobol(dimension=3,randomise=shift)", "van_der_corput(base=7)",
        "sobol(dimension=3,randomise=owen)", "halton(dimension=100)", "faure(dimension=6)",
        "halton(dimension=5,randomise=owen)", "faure(dimension=3,base=11,randomise=shift)",
        "lattice(n=4093,dimension=3,randomise=shift)"}) {
    const Source source = SourceOf(NewStream(engine));
    ASSERT_TRUE(Serve(source, 300, {.position = 3001}).ok());
    ASSERT_TRUE(IsDeepTested(source)) << engine;
    const v1::StreamHealth health = HealthOf(source);
    EXPECT_EQ(health.status(), v1::HEALTH_STATUS_HEALTHY) << engine;
    EXPECT_EQ(health.history(0).test(), "stratification");
    EXPECT_EQ(health.screened_values(), 0);
  }
}

TEST_F(FalseAlarm, EachKindOfThresholdAddsUpToAnEighthOfTheBudget) {
  // Numbers of one length in bits have one share, so a sum over all of them has 65 terms.
  const auto over_all = [](const std::function<double(uint64_t)>& term) {
    double sum = term(0);
    for (int bit = 0; bit < 64; ++bit) sum += std::ldexp(term(uint64_t{1} << bit), bit);
    return sum;
  };
  constexpr double kResults = kMostJudgedResults * kWindowSizes;
  const double windows = over_all([&](uint64_t substream) {
    return over_all([&](uint64_t place) {
      return WindowThreshold(1, {.first = {0, substream, place}, .count = 1});
    });
  });
  EXPECT_NEAR(kResults * windows, 0.125, 1e-12);
  for (const uint64_t own : {uint64_t{0}, uint64_t{5}, UINT64_MAX}) {
    const double pairs = over_all([&](uint64_t substream) {
      return over_all([&](uint64_t stream) {
        return over_all([&](uint64_t other) {
          const auto partner = std::make_shared<const Partner>(Partner{"", {stream, other}});
          return WindowThreshold(1, {.first = {own, substream}, .count = 1, .partner = partner});
        });
      });
    });
    EXPECT_LE(kResults * pairs, 0.125 + 1e-12);
  }
  double laws = 0;
  for (uint64_t number = 1; number <= 100'000; ++number) laws += LawThreshold(1e-9, number);
  EXPECT_LT(kMostJudgedResults * laws, 0.125e-9);
}

TEST_F(FalseAlarm, NoTwoWindowsOfASizeShareAPlace) {
  const core::EngineTraits engine{.capacity = {.positions = 10'000}};
  const std::vector<std::pair<uint64_t, uint64_t>> firsts = {
      {0, 0}, {4095, 0}, {4096, 4096}, {8192, 5904}, {9999, 5904}};
  std::set<double> thresholds;
  for (const auto& [served, first] : firsts) {
    const Window window = WindowAround(engine, {.position = served}, 4096);
    EXPECT_EQ(window.first.position, first);
    thresholds.insert(WindowThreshold(1, window));
  }
  EXPECT_EQ(thresholds.size(), 3);
  EXPECT_EQ(WindowAround(engine, {.position = 9999}, 1 << 14).count, 10'000);
}

TEST_F(FalseAlarm, EveryResultOfAWindowHasAShare) {
  const core::EnginePtr engine = core::Seed::Make("shares")->engine();
  for (const auto& results : {TestWhole(*engine, {}, 1 << 16), TestWhole(*engine, {}, 1 << 22),
                              statistics::TestWindowPair(*engine, {0}, {1}, 1 << 12)}) {
    EXPECT_GE(results.size(), 6);
    EXPECT_LE(results.size(), kMostJudgedResults);
  }
}

TEST_F(FalseAlarm, AlarmsAtALooseLevelOccurAndStayWithinIt) {
  ExpectAlarmsWithinTheirLevel(500, 1e-2);
}

TEST_F(FalseAlarm, DISABLED_AlarmsAtAStricterLevelStayWithinIt) {
  ExpectAlarmsWithinTheirLevel(40'000, 1e-4);
}

// The whole monitor, with pairs and confirmations, at the largest budget that it takes.
TEST_F(FalseAlarm, DISABLED_SoundStreamsFailWithinALargeBudget) {
  constexpr int kSeeds = 500;
  constexpr double kBudget = 0.5;
  Restart({.false_alarm_budget = kBudget, .cpu_budget = 1});
  for (int i = 0; i < kSeeds; ++i) {
    const StreamPtr first = NewStream();
    for (const StreamPtr& stream : {first, CheckOut(first->seed.id() + "/1")}) {
      ASSERT_TRUE(Serve(SourceOf(stream), 1 << 14).ok());
      ASSERT_TRUE(IsIdle(SourceOf(stream)));
    }
  }
  const uint64_t failed = monitor_->totals().failed;
  std::cout << failed << " of " << 2 * kSeeds << " streams failed at a budget of 0.5\n";
  // Their windows and pairs own a quarter of the budget, and those run here a tenth of that.
  EXPECT_LE(failed, 2 * kSeeds * kBudget / 40);
}

}  // namespace
}  // namespace headwater::server
