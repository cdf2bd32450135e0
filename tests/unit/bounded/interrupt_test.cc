#include "core/base/interrupt.h"

#include <gtest/gtest.h>

#include <cfenv>

#include "core/base/sha256.h"
#include "core/laws/catalogue.h"
#include "tests/unit/bounded/long_work.h"
#include "tests/unit/engines/engine_cases.h"

namespace headwater::core {
namespace {

struct Stopped {};

struct Stops {
  size_t count = 0;
  uint64_t digest = 0;
};

// Stops the work at its first poll, and each retry at a later one, until one gets through.
Stops RunWithStops(const Work& work) {
  Worker worker(work);
  for (size_t stops = 0, allowed = 0;; ++stops, allowed += 1 + allowed / 3) {
    size_t left = allowed;
    const ScopedInterruptHook hook([&left](Activity /*activity*/) {
      if (left-- == 0) throw Stopped();
    });
    try {
      EXPECT_EQ(worker.Run(), absl::OkStatus()) << work.Label();
      return {stops, Sha256Word(worker.values())};
    } catch (const Stopped&) {
      if (stops % 3 == 0) worker.DropDraw();
    }
  }
}

uint64_t DigestWithoutStops(const Work& work) {
  Worker worker(work);
  EXPECT_EQ(worker.Run(), absl::OkStatus()) << work.Label();
  return Sha256Word(worker.values());
}

TEST(Interrupt, HooksNestAndAreNotCalledFromThemselves) {
  int outer_calls = 0;
  {
    const ScopedInterruptHook outer([&](Activity /*activity*/) {
      ++outer_calls;
      Poll();
    });
    Poll();
    {
      const ScopedInterruptHook held_off(nullptr);
      Poll();
    }
    {
      const ScopedInterruptHook inner([](Activity /*activity*/) { throw Stopped(); });
      EXPECT_THROW(Poll(), Stopped);
      EXPECT_THROW(Poll(), Stopped);
    }
    Poll();
  }
  Poll();
  EXPECT_EQ(outer_calls, 2);
}

TEST(Interrupt, LongWorkStopsAndThenGivesThePinnedBits) {
  for (const auto& [work, digest] : LongWork()) {
    const Stops stops = RunWithStops(work);
    EXPECT_GE(stops.count, 10) << work.Label();
    EXPECT_EQ(stops.digest, digest) << work.Label();
  }
}

TEST(Interrupt, NoLawChangesItsValuesForIt) {
  for (const LawEntry& entry : Laws()) {
    for (const absl::string_view example : entry.examples) {
      const Work work{.engine = "mrg32k3a", .law = std::string(example), .count = 2000};
      const Stops stops = RunWithStops(work);
      EXPECT_GE(stops.count, 3) << work.Label();
      EXPECT_EQ(stops.digest, DigestWithoutStops(work)) << work.Label();
    }
  }
}

TEST(Interrupt, NoEngineChangesItsValuesForIt) {
  for (const EngineCase& engine : AllEngineCases()) {
    if (!engine.like.empty() || engine.engine == "ran2") continue;  // LongWork has its long walk.
    const Work work{.engine = engine.engine, .count = 2000, .far = true};
    EXPECT_EQ(RunWithStops(work).digest, DigestWithoutStops(work)) << work.Label();
  }
}

TEST(Interrupt, AGeneratorThatWasStoppedIsNotKept) {
  const Seed seed = SeedFor({.engine = "mt19937"});
  Caches caches;
  std::vector<double> values(4000);
  {
    Draw draw = Draw::Plan(caches, seed, 0, {.count = values.size()}).value();
    const auto bytes = std::as_writable_bytes(std::span(values));
    ASSERT_TRUE(draw.Fill(bytes.first(8 * sizeof(double))).ok());
    const ScopedInterruptHook hook([](Activity /*activity*/) { throw Stopped(); });
    EXPECT_THROW(draw.Fill(bytes.subspan(8 * sizeof(double))).IgnoreError(), Stopped);
  }
  caches.TakeGenerator(*seed.engine(), {.position = 8})->Uniforms(values);
  EXPECT_EQ(values, UniformsAt(seed.engine(), {.position = 8}, values.size()));
}

TEST(Interrupt, TheCallersRoundingModeComesBack) {
  const Work work{.law = "gamma(shape=2.5)", .count = 1000};
  std::fesetround(FE_UPWARD);
  const Stops stops = RunWithStops(work);
  const volatile double one = 1;
  const volatile double sum = one + 1e-30;
  std::fesetround(FE_TONEAREST);
  EXPECT_GT(sum, 1);
  EXPECT_EQ(stops.digest, DigestWithoutStops(work));
}

size_t PollsToReach(const Engine& engine, const Address& address, Path path = Path::kVector) {
  size_t polls = 0;
  const ScopedInterruptHook hook([&polls](Activity /*activity*/) { ++polls; });
  engine.At(address, path);
  return polls;
}

TEST(KeptJumps, NoLongJumpIsMadeTwiceOnOnePath) {
  for (const char* spec : {"mt19937", "fibonacci(r=103,s=250,op=xor)", "ran2"}) {
    const EnginePtr engine = EngineFor({.engine = spec});
    const Address address = {.position = (4 << 20) + 1000};
    EXPECT_GT(PollsToReach(*engine, address), 100) << spec;
    EXPECT_EQ(PollsToReach(*engine, address), 0) << spec;
    EXPECT_GT(PollsToReach(*engine, address, Path::kScalar), 100) << spec;
  }
}

}  // namespace
}  // namespace headwater::core
