// Bad streams are failed, from their values alone.
#include <gmock/gmock.h>

#include <bit>

#include "tests/unit/monitor/bench.h"

namespace headwater::server {
namespace {

using Detection = MonitorTest;

TEST_F(Detection, WeakEnginesFailWithinTheirSizes) {
  const std::vector<std::tuple<std::string, int, std::string>> cases = {
      {"randu", 13, "uniform"},         {"randu", 13, "bernoulli(p=0.5)"},
      {"minstd", 17, "normal"},         {"minstd_48271", 17, "bits"},
      {"simscript", 17, "exponential"}, {"fibonacci", 21, "uniform"},
      {"wichmann_hill", 22, "uniform"}};
  for (const auto& [engine, log_size, law] : cases) {
    const Source source = SourceOf(NewStream(engine), law);
    ASSERT_TRUE(Serve(source, uint64_t{1} << log_size).ok());
    ASSERT_TRUE(Fails(source)) << engine;
    const v1::Evidence evidence = HealthOf(source).evidence(0);
    EXPECT_LE(evidence.p_bound(), evidence.threshold());
    EXPECT_LT(evidence.threshold(), 1e-11);
    EXPECT_GE(evidence.position(), uint64_t{1} << log_size) << "not a served window";
  }
}

TEST_F(Detection, AnyLcgUpTo32BitsFails) {
  std::vector<std::string> engines = {"lcg(a=69069,c=1,m=2^32)",
                                      "lcg(a=1664525,c=1013904223,m=2^32)",
                                      "lcg(a=2891336453,c=1,m=2^32)",
                                      "lcg(a=1588635695,m=2^32-5)",
                                      "lcg(a=17,c=43,m=100)",
                                      "lcg(a=13,m=64)",
                                      "lcg(a=1,c=1,m=2)"};
  for (uint64_t i = 1; i <= 24; ++i) {
    const uint64_t word = core::Mix64(i);
    const uint64_t modulus = i % 2 == 0 ? uint64_t{1} << (8 + i) : (uint64_t{1} << 32) - 5;
    engines.push_back(
        absl::StrCat("lcg(a=", word % (modulus / 8) * 8 + 5, ",c=1,m=", modulus, ")"));
  }
  for (const std::string& engine : engines) {
    const Source source = SourceOf(NewStream(engine, "none"));
    ASSERT_TRUE(Serve(source, 1 << 17).ok());
    ASSERT_TRUE(Fails(source)) << engine;
  }
}

TEST_F(Detection, AShortStreamFailsOnceHalfOfItIsServed) {
  for (const int bits : {10, 13, 16, 19}) {
    const Source source = SourceOf(NewStream(absl::StrCat("lcg(a=493,c=123,m=2^", bits, ")")));
    ASSERT_TRUE(Serve(source, uint64_t{1} << (bits - 1)).ok());
    ASSERT_TRUE(Fails(source)) << bits;
  }
}

TEST_F(Detection, ManySmallScatteredDrawsCountAsOneLargeOne) {
  const Source source = SourceOf(NewStream("randu"));
  for (uint64_t i = 0; i < 1024; ++i) ASSERT_TRUE(Serve(source, 8, {.position = i * 1000}).ok());
  EXPECT_TRUE(Fails(source));
}

TEST_F(Detection, AStuckBitFailsOverManySubstreams) {
  const Source source = SpoiledSource([](std::span<double> uniforms, auto, auto) {
    for (double& u : uniforms) u = core::UniformOfWord(static_cast<uint64_t>(u * 0x1p64) | 1 << 14);
  });
  for (uint64_t i = 0; i < 4096; ++i) ASSERT_TRUE(Serve(source, 1, {.substream = i}).ok());
  ASSERT_TRUE(Fails(source));
  EXPECT_EQ(HealthOf(source).evidence(0).test(), "bit_balance");
}

TEST_F(Detection, ARepeatedBlockFails) {
  // Of every 10,007 positions, the last 16 repeat the first.
  const core::EnginePtr other = core::Seed::Make("other")->engine();
  const Source source = SpoiledSource([&](std::span<double> uniforms, core::Address at, auto path) {
    for (size_t i = 0; i < uniforms.size(); ++i) {
      const uint64_t offset = (at.position + i) % 10'007;
      if (offset >= 16 && offset < 9991) continue;
      other->At({.position = at.position + i - (offset < 16 ? 0 : 9991)}, path)
          ->Uniforms(uniforms.subspan(i, 1));
    }
  });
  ASSERT_TRUE(Serve(source, 1 << 16).ok());
  ASSERT_TRUE(Fails(source));
  EXPECT_EQ(HealthOf(source).evidence(0).test(), "repeated_block");
  monitor_ = nullptr;  // Before `other` goes.
}

TEST_F(Detection, ALawThatIsSlightlyOffFails) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"normal", "normal(sd=1.01)"},
      {"poisson(mean=4)", "poisson(mean=4.1)"},
      {"brownian(steps=4)", "brownian(steps=4,volatility=1.1)"}};
  for (const auto& [named, drawn] : cases) {
    Source source = SourceOf(NewStream(), drawn);
    source.law = std::make_shared<const std::string>(named);
    ASSERT_TRUE(Serve(source, 1 << 19).ok());
    ASSERT_TRUE(Fails(source)) << drawn;
    EXPECT_EQ(HealthOf(source).evidence(0).distribution(), named);
  }
}

TEST_F(Detection, UnevenQuasiRandomPointsFail) {
  const Source source = SpoiledSource(
      [](std::span<double> uniforms, auto, auto) {
        for (double& u : uniforms) u *= 0.999;
      },
      "sobol(dimension=3)");
  ASSERT_TRUE(Serve(source, 256).ok());
  ASSERT_TRUE(Fails(source));
  EXPECT_EQ(HealthOf(source).evidence(0).test(), "stratification");
}

TEST_F(Detection, AVectorPathThatDiffersStopsTheServer) {
  int calls = 0;
  Restart({.on_machine_fault = [&](const absl::Status& fault) {
    ++calls;
    EXPECT_THAT(std::string(fault.message()), testing::HasSubstr("vector and scalar paths differ"));
  }});
  const Source faulty = SpoiledSource([](std::span<double> uniforms, auto, core::Path path) {
    if (path == core::Path::kScalar) return;
    uniforms.back() = std::bit_cast<double>(std::bit_cast<uint64_t>(uniforms.back()) ^ 1);
  });
  const Source sound = SourceOf(NewStream());
  EXPECT_TRUE(absl::IsUnavailable(Serve(faulty, 1000)));
  EXPECT_TRUE(absl::IsUnavailable(Serve(sound, 1000)));
  EXPECT_TRUE(absl::IsUnavailable(monitor_->Admit(*sound.stream).status()));
  EXPECT_EQ(calls, 1);
  EXPECT_TRUE(monitor_->totals().machine_fault);
  EXPECT_EQ(monitor_->totals().failed, 0) << "the stream is not to blame";
}

TEST_F(Detection, AVerdictAndItsBlockReachOtherReplicasAndSurviveARestart) {
  const Source source = SourceOf(NewStream("randu", "", v1::FAILURE_POLICY_BLOCK));
  const auto replica = Monitor::Start(*ledger_, {}).value();
  EXPECT_TRUE(absl::IsFailedPrecondition(monitor_->LiftBlock(*source.stream).status()));
  ASSERT_TRUE(Serve(source, 1 << 13).ok());
  ASSERT_TRUE(Fails(source));
  const std::string evidence = HealthOf(source).evidence(0).SerializeAsString();
  EXPECT_TRUE(Eventually([&] { return !replica->Admit(*source.stream).ok(); }));

  Restart();
  EXPECT_EQ(monitor_->totals().blocked, 1);
  EXPECT_EQ(HealthOf(source).evidence(0).SerializeAsString(), evidence);
  EXPECT_TRUE(absl::IsFailedPrecondition(monitor_->Admit(*source.stream).status()));
  EXPECT_FALSE(monitor_->LiftBlock(*source.stream).value().blocked());
  EXPECT_EQ(monitor_->Admit(*source.stream).value(), v1::HEALTH_STATUS_FAILED);
  EXPECT_TRUE(Eventually([&] { return replica->Admit(*source.stream).ok(); }));
  EXPECT_EQ(replica->totals().blocked, 0);
}

}  // namespace
}  // namespace headwater::server
