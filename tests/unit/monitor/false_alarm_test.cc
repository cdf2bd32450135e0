// Sound streams are never failed, whatever is drawn and however it is read.
#include <algorithm>
#include <iostream>
#include <numeric>

#include "server/monitor/confirmation.h"
#include "tests/unit/monitor/bench.h"

namespace headwater::server {
namespace {

class FalseAlarm : public MonitorTest {
 protected:
  bool IsDeepTested(const Source& source) {
    return Eventually([&] { return !HealthOf(source).history().empty(); });
  }

  // How many sound streams are failed when each is made to face a confirmation. They are short, so
  // that this is quick, and that one window is all they will ever have.
  static int CountAlarms(uint64_t streams, double budget) {
    const core::Seed seed =
        core::Seed::Make("loose",
                         {.engine = "mrg(a=[107374182,0,0,0,104480],m=2^31-1)", .spacing = "4096"})
            .value();
    int alarms = 0;
    for (uint64_t index = 0; index < streams; ++index) {
      const Stream stream{.seed = seed, .name = "loose/0", .index = index};
      if (!Confirm(stream, *seed.engine(), nullptr, 1, budget).value().empty()) ++alarms;
    }
    return alarms;
  }
};

TEST_F(FalseAlarm, RereadsAreNotEvidence) {
  const Source uniforms = SourceOf(NewStream());
  const Source normals = SourceOf(uniforms.stream, "normal");
  ASSERT_TRUE(Serve(uniforms, 100).ok());
  for (int i = 0; i < 10'000; ++i) ASSERT_TRUE(Serve(i % 2 == 0 ? uniforms : normals, 100).ok());
  EXPECT_EQ(HealthOf(uniforms).status(), v1::HEALTH_STATUS_UNTESTED);
  ASSERT_TRUE(Serve(uniforms, 1000, {.position = 50}).ok());
  const v1::StreamHealth health = HealthOf(uniforms);
  EXPECT_EQ(health.status(), v1::HEALTH_STATUS_HEALTHY);
  EXPECT_EQ(health.served_values(), 1'001'100);
  EXPECT_EQ(health.screened_values(), 1050);
  EXPECT_EQ(health.deep_tested_values(), 0);
  EXPECT_GT(health.recomputed_values(), 0);
}

TEST_F(FalseAlarm, ACallerWhoPicksItsValuesOnlyRaisesASuspicion) {
  Restart({.cpu_budget = 0});
  const Source source = SourceOf(NewStream());
  std::vector<double> values(5000);
  source.sampler.FillAt({}, std::as_writable_bytes(std::span(values)));
  std::vector<uint64_t> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  // The first few as they come, and then all the low ones before all the high ones.
  std::stable_partition(order.begin() + 20, order.end(), [&](auto i) { return values[i] < 0.5; });
  const auto serve_sorted = [&] {
    for (const uint64_t position : order)
      ASSERT_TRUE(Serve(source, 1, {.position = position}).ok());
  };
  serve_sorted();
  ASSERT_EQ(monitor_->Admit(*source.stream).value(), v1::HEALTH_STATUS_SUSPECT);
  EXPECT_LT(HealthOf(source).evidence(0).p_value(), 1e-6);
  EXPECT_EQ(monitor_->totals().suspect, 1);

  Restart();
  serve_sorted();
  ASSERT_TRUE(Eventually([&] { return HealthOf(source).confirmations() != 0; }));
  EXPECT_TRUE(Becomes(source, v1::HEALTH_STATUS_HEALTHY));
  EXPECT_TRUE(HealthOf(source).evidence().empty());
  EXPECT_GE(ledger_->GetVerdict(source.stream->name)->confirmations(), 1);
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
  // Small law windows have all been taken once this larger one has, and have set the frequencies.
  const Source last = SourceOf(NewStream());
  ASSERT_TRUE(Serve(last, 1 << 20).ok());
  ASSERT_TRUE(Eventually([&] { return HealthOf(last).deep_tested_values() == 1 << 20; }));
  for (const Source& source : sources) {
    ASSERT_TRUE(Serve(source, 50'000, {.substream = 1}).ok());
    const v1::StreamHealth health = HealthOf(source);
    EXPECT_EQ(health.status(), v1::HEALTH_STATUS_HEALTHY) << *source.law;
    EXPECT_EQ(health.confirmations(), 0) << *source.law;
    EXPECT_EQ(health.notes_size(), source.stream->seed.entry().name == "mt19937" ? 1 : 0);
  }
}

TEST_F(FalseAlarm, AConfirmationClearsSoundEnginesAndLaws) {
  for (const char* engine : {"mrg32k3a", "mt19937"}) {
    const Source source = SourceOf(NewStream(engine), "exponential");
    const auto probe =
        LawProbe::Make(std::make_shared<core::Sampler>(source.sampler), source.law, 0, {});
    EXPECT_TRUE(Confirm(*source.stream, source.sampler.engine(), &probe.value(), 1, 1e-9)->empty());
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

TEST_F(FalseAlarm, ThresholdsAddUpToHalfTheBudget) {
  double sum = 0;
  for (uint64_t number = 1; number <= 1'000'000; ++number) {
    sum += kResultsPerConfirmation * ConfirmationThreshold(1e-9, number);
  }
  EXPECT_LT(sum, 0.5e-9);
  EXPECT_GT(sum, 0.499e-9);
}

TEST_F(FalseAlarm, NoWindowIsUsedTwice) {
  const StreamPtr stream = NewStream("randu", "5000000");
  uint64_t unused_end = 5'000'000;
  for (uint64_t number = 1; number <= 4; ++number) {
    const v1::Evidence evidence =
        Confirm(*stream, *stream->seed.engine(), nullptr, number, 1e-9).value().at(0);
    EXPECT_LE(evidence.position() + (1 << 20), unused_end);
    unused_end = evidence.position();
  }
  EXPECT_FALSE(Confirm(*stream, *stream->seed.engine(), nullptr, 5, 1e-9).has_value());
}

// A budget so loose that a short run has alarms to count.
TEST_F(FalseAlarm, AlarmsAtALooseBudgetOccurAndStayWithinIt) {
  const int alarms = CountAlarms(3000, 0.5);
  std::cout << alarms << " of 3000 streams failed at a budget of 0.5\n";
  EXPECT_GT(alarms, 0);
  EXPECT_LE(alarms, 3000 * kResultsPerConfirmation * ConfirmationThreshold(0.5, 1));
}

// The long form, which takes half a minute.
TEST_F(FalseAlarm, DISABLED_AlarmsAtOnePercentStayWithinIt) {
  const int alarms = CountAlarms(50'000, 1e-2);
  std::cout << alarms << " of 50000 streams failed at a budget of 0.01\n";
  EXPECT_LE(alarms, 50'000 * kResultsPerConfirmation * ConfirmationThreshold(1e-2, 1));
}

}  // namespace
}  // namespace headwater::server
