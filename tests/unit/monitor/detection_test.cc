// Bad streams are failed, from their values alone.
#include <gmock/gmock.h>

#include <bit>

#include "tests/unit/monitor/bench.h"

namespace headwater::server {
namespace {

using Detection = MonitorTest;

TEST_F(Detection, WeakEnginesFailOnTheirFirstWindows) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"randu", "uniform"},
      {"randu", "bernoulli(p=0.5)"},
      {"minstd", "normal"},
      {"simscript", "bits"},
      {"wichmann_hill", "exponential"},
      {"lcg(a=25214903917,c=11,m=2^48)", "uniform"},
      {"lcg(a=6364136223846793005,c=1442695040888963407,m=2^64)", "uniform"},
      {"lcg(a=302875106592253,m=2^59)", "uniform"},
      {"fibonacci(r=3,s=31,op=add,m=2^32)", "uniform"},
      {"fibonacci(r=273,s=607,op=add,m=2^32)", "uniform"},
      {"fibonacci(r=103,s=250,op=xor,m=2^32)", "uniform"},
      {"mrg(a=[-1,26403],m=2^31-1)", "uniform"}};
  for (const auto& [engine, law] : cases) {
    const Source source = SourceOf(NewStream(engine), law);
    ASSERT_TRUE(Serve(source, 2048).ok());
    ASSERT_TRUE(Fails(source)) << engine;
    const v1::Evidence evidence = HealthOf(source).evidence(0);
    EXPECT_LE(evidence.p_bound(), evidence.threshold());
    EXPECT_LT(evidence.threshold(), 1e-13);
  }
}

TEST_F(Detection, AFewValuesThatAreReadAgainAndAgainBringOnTheTests) {
  const Source source = SourceOf(NewStream("randu"));
  for (int i = 0; i < 30; ++i) ASSERT_TRUE(Serve(source, 100).ok());
  ASSERT_TRUE(Fails(source));
  ASSERT_TRUE(IsIdle(source));
  const v1::StreamHealth health = HealthOf(source);
  EXPECT_EQ(health.deep_tested_values(), 100);
  EXPECT_EQ(health.read_ahead_values(), 4096 - 100);
  EXPECT_THAT(health.next_step(), testing::HasSubstr("a new seed"));
}

// One value in `every` has a bit set.
SpoiledEngine::Spoil Faintly(uint64_t every) {
  return [every](std::span<double> uniforms, core::Address at, auto) {
    for (size_t i = 0; i < uniforms.size(); ++i) {
      if (core::Mix64(at.position + i) % every != 0) continue;
      uniforms[i] = core::UniformOfWord(static_cast<uint64_t>(uniforms[i] * 0x1p64) | 1 << 30);
    }
  };
}

TEST_F(Detection, ASuspicionGrowsItsWindowPastWhatUseWouldBringOn) {
  // Seven deviates in the first window of 2^18, which is doubt but no proof.
  const Source source = SpoiledSource(Faintly(73));
  // The caller's order raises the suspicion, and only the server's windows can decide it.
  ServeLowOnesFirst(source, 600);
  ASSERT_TRUE(Fails(source));
  ASSERT_TRUE(IsIdle(source));
  const v1::StreamHealth health = HealthOf(source);
  EXPECT_EQ(health.evidence(0).count(), 1 << 20);
  EXPECT_EQ(health.suspicions(0).outcome(), v1::Suspicion::OUTCOME_CONFIRMED);
}

TEST_F(Detection, AFaultInOneFarSubstreamFails) {
  constexpr uint64_t kFar = UINT64_MAX - 5;
  const Source source = SpoiledSource([](std::span<double> uniforms, core::Address at, auto path) {
    if (at.substream == kFar) Faintly(2)(uniforms, at, path);
  });
  ASSERT_TRUE(Serve(source, 4096, {.substream = kFar, .position = kFar / 3}).ok());
  ASSERT_TRUE(Fails(source));
  EXPECT_EQ(HealthOf(source).evidence(0).substream(), kFar);
  // The shares of a substream of 64 bits, and of a window whose number has 51.
  EXPECT_DOUBLE_EQ(HealthOf(source).evidence(0).threshold(), 1e-9 / 4000 * 0x1p-70 * 0x1p-57);
}

// Each is sound alone, and `mirror` gives 1 - u for each u of stream 0, substream 0.
class MirroredEngine final : public core::Engine {
 public:
  MirroredEngine(const core::EnginePtr& sound, core::Address mirror)
      : Engine(sound->traits()),
        sound_(sound),
        turned_(sound,
                [](std::span<double> uniforms, auto, auto) {
                  for (double& u : uniforms) u = 1 - u;
                }),
        mirror_(mirror) {}

  std::unique_ptr<core::Generator> At(const core::Address& at, core::Path path) const override {
    const bool turned = at.stream == mirror_.stream && at.substream == mirror_.substream;
    return turned ? turned_.At({.position = at.position}, path) : sound_->At(at, path);
  }

 private:
  core::EnginePtr sound_;
  SpoiledEngine turned_;
  core::Address mirror_;
};

TEST_F(Detection, TwoStreamsThatDependOnEachOtherBothFailAndNameEachOther) {
  const StreamPtr first = NewStream();
  const auto engine = std::make_shared<MirroredEngine>(first->seed.engine(), core::Address{7});
  std::vector<Source> sources;
  for (int index = 0; index < 8; ++index) {
    const StreamPtr stream = CheckOut(absl::StrCat(first->seed.id(), "/", index));
    ASSERT_TRUE(Serve(sources.emplace_back(SourceOf(stream, "normal", {}, engine)), 2048).ok());
  }
  for (const Source& source : sources) ASSERT_TRUE(IsIdle(source));
  const std::vector<std::string> both = {first->name, sources[7].stream->name};
  EXPECT_EQ(monitor_->Names(v1::HEALTH_STATUS_FAILED, "", "", 10), both);
  const v1::Evidence one = HealthOf(sources[0]).evidence(0);
  const v1::Evidence other = HealthOf(sources[7]).evidence(0);
  EXPECT_EQ(one.other_stream(), both[1]);
  EXPECT_EQ(other.other_stream(), both[0]);
  EXPECT_EQ(one.command(), other.command());
  EXPECT_THAT(HealthOf(sources[0]).reason(), testing::HasSubstr(both[1]));
}

TEST_F(Detection, AClaimThatDependsOnANumberedSubstreamFails) {
  const StreamPtr stream = NewStream();
  const uint64_t claim = stream->seed.ClaimedSubstream("worker", 0).value();
  const Source source =
      SourceOf(stream, "uniform", {},
               std::make_shared<MirroredEngine>(stream->seed.engine(), core::Address{0, claim}));
  for (const uint64_t substream : {0, 1, 2}) {
    ASSERT_TRUE(Serve(source, 1000, {.substream = substream}).ok());
  }
  ASSERT_TRUE(IsIdle(source));
  ASSERT_EQ(HealthOf(source).status(), v1::HEALTH_STATUS_HEALTHY);
  ASSERT_TRUE(Serve(source, 10, {.substream = claim}).ok());
  ASSERT_TRUE(Fails(source));
  const v1::Evidence evidence = HealthOf(source).evidence(0);
  EXPECT_EQ(std::tuple(evidence.substream(), evidence.other_stream(), evidence.other_substream()),
            std::tuple(claim, stream->name, 0));
}

TEST_F(Detection, AStreamThatHasFailedAloneGainsTheEvidenceOfAPair) {
  const Source first = SourceOf(NewStream("ecuyer1988", "1152921324218225919"));
  ASSERT_TRUE(Serve(first, 1 << 16).ok());
  ASSERT_TRUE(Fails(first));
  const Source second = SourceOf(CheckOut(first.stream->seed.id() + "/1"));
  ASSERT_TRUE(Serve(second, 1 << 16).ok());
  ASSERT_TRUE(IsIdle(second));
  Restart();
  EXPECT_FALSE(HealthOf(first).evidence(0).has_other_stream());
  EXPECT_EQ(HealthOf(first).evidence().rbegin()->other_stream(), second.stream->name);
  EXPECT_EQ(HealthOf(second).evidence().rbegin()->other_stream(), first.stream->name);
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
  EXPECT_THAT(HealthOf(source).evidence(0).test(), testing::AnyOf("bit_balance", "low_bits"));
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
    // As if the code of the law were wrong, so that a new one is as wrong as the one in use.
    Restart({.cpu_budget = 1, .make_law = [&drawn = drawn](auto) { return core::MakeLaw(drawn); }});
    Source source = SourceOf(NewStream(), drawn);
    source.law = std::make_shared<const std::string>(named);
    ASSERT_TRUE(Serve(source, 1 << 19).ok());
    ASSERT_TRUE(Fails(source)) << drawn;
    EXPECT_EQ(HealthOf(source).evidence(0).distribution(), named);
    EXPECT_TRUE(HealthOf(source).evidence(0).has_random_seed());
    EXPECT_GE(ledger_->GetVerdict(source.stream->name)->confirmations(), 1);
  }
  monitor_ = nullptr;  // Before `cases` goes.
}

TEST_F(Detection, ACorruptTableStopsTheServerAndFailsNoStream) {
  // The first is found by the routine check. The second comes after that check has had its turn,
  // and is found when it raises a suspicion.
  for (const auto& [corrupt, count] :
       {std::pair("poisson(mean=4.01)", 1), std::pair("poisson(mean=5)", 8192)}) {
    Restart();
    Source source = SourceOf(NewStream(), corrupt);
    source.law = std::make_shared<const std::string>("poisson(mean=4)");
    if (count > 1) {
      ASSERT_TRUE(Serve(SourceOf(source.stream), 1).ok());
    }
    Serve(source, count).IgnoreError();
    ASSERT_TRUE(Eventually([&] { return monitor_->totals().machine_fault; })) << corrupt;
    EXPECT_THAT(monitor_->fault(), testing::HasSubstr("its copy of poisson(mean=4) differs"));
    EXPECT_EQ(monitor_->totals().failed, 0);
  }
}

TEST_F(Detection, ACorruptSeedStopsTheServerAndFailsNoStream) {
  const Source source = SourceOf(NewStream("randu"));
  // The engine in use is then no longer the one that its definition gives.
  const_cast<core::SeedDefinition&>(source.stream->seed.definition()).value = "12345";
  ASSERT_TRUE(Serve(source, 4096).ok());
  ASSERT_TRUE(Eventually([&] { return monitor_->totals().machine_fault; }));
  EXPECT_EQ(monitor_->totals().failed, 0);
}

TEST_F(Detection, FailedAndSuspectStreamsAreListedInPages) {
  std::vector<Source> weak;
  for (int i = 0; i < 3; ++i) {
    ASSERT_TRUE(Serve(weak.emplace_back(SourceOf(NewStream("randu"))), 4096).ok());
    ASSERT_TRUE(Fails(weak.back()));
  }
  Restart({.cpu_budget = 0});
  ServeLowOnesFirst(weak[0], 600);
  ServeLowOnesFirst(SourceOf(NewStream()), 600);
  using testing::ElementsAre;
  constexpr v1::HealthStatus kFailed = v1::HEALTH_STATUS_FAILED;
  EXPECT_THAT(monitor_->Names(kFailed, "", "", 2), ElementsAre("seed1/0", "seed2/0"));
  EXPECT_THAT(monitor_->Names(kFailed, "", "seed2/0", 2), ElementsAre("seed3/0"));
  EXPECT_THAT(monitor_->Names(kFailed, "seed2/", "", 2), ElementsAre("seed2/0"));
  EXPECT_EQ(monitor_->Count(kFailed, "seed"), 3);
  EXPECT_THAT(monitor_->Names(v1::HEALTH_STATUS_SUSPECT, "", "", 9), ElementsAre("seed4/0"));
}

TEST_F(Detection, ACommandOfTheFirstReleaseGainsItsSeed) {
  const Source source = SourceOf(NewStream("randu"));
  ASSERT_TRUE(ledger_
                  ->UpdateVerdict("seed1/0",
                                  [](v1::Verdict& verdict) {
                                    verdict.set_failed(true);
                                    verdict.add_evidence()->set_command(
                                        "headwater draw seed1/0 --local --substream 0 -n 9");
                                  })
                  .ok());
  Restart();
  EXPECT_EQ(HealthOf(source).evidence(0).command(),
            absl::StrCat("headwater draw seed1/0 --engine 'randu' --seed=",
                         source.stream->seed.definition().value, " --substream 0 -n 9"));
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
