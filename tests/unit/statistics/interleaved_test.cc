// Disjoint is not the same as independent: neighbours, side by side, must pass the battery too.
#include "absl/strings/str_cat.h"
#include "core/statistics/interleave.h"
#include "tests/unit/statistics/samples.h"

namespace headwater::statistics {
namespace {

constexpr size_t kInterleavedValues = 1 << 15;

Summary JudgeInterleaved(const core::Engine& engine, const std::vector<core::Address>& starts) {
  const std::vector<double> values = Interleave(engine, starts, kInterleavedValues / starts.size());
  Options options{.critical_values = false};
  for (const TestInfo& test : Tests()) {
    if (test.family != "Linearity") options.only.emplace_back(test.name);
  }
  // The lag at which each stream meets its own next value, and its neighbours'.
  const auto lanes = static_cast<uint32_t>(starts.size());
  options.lags = {1, 2, 3, 4, lanes + 1, 2 * lanes};
  // Some hundreds of batteries at this level raise a false alarm with chance 0.02.
  return Summarise(RunBattery({values, engine.traits().uniform_step}, options).value(), 1e-4);
}

void ExpectNeighboursPass(const core::EngineEntry& entry, const std::vector<uint64_t>& counts) {
  const std::string spec(entry.example.empty() ? entry.name : entry.example);
  const core::Seed seed = core::Seed::Make("neighbours", {.engine = spec}).value();
  const core::Capacity& capacity = seed.engine()->traits().capacity;
  const auto expect_pass = [&](const std::vector<core::Address>& starts, const char* what) {
    const Summary summary = JudgeInterleaved(*seed.engine(), starts);
    EXPECT_FALSE(summary.rejected) << starts.size() << what << spec << ": " << summary.text;
  };
  for (const uint64_t count : counts) {
    std::vector<core::Address> streams;
    std::vector<core::Address> substreams;
    for (uint64_t i = 0; i < count; ++i) {
      streams.push_back({.stream = i});
      substreams.push_back({.substream = i});
    }
    if (count <= capacity.streams) expect_pass(streams, " streams of ");
    if (count <= capacity.substreams) expect_pass(substreams, " substreams of ");
  }
  if (capacity.substreams == 1) return;
  std::vector<core::Address> claimed;
  for (uint64_t i = 0; i < 3; ++i) {
    claimed.push_back({.substream = i});
    claimed.push_back({.substream = seed.ClaimedSubstream(absl::StrCat("worker", i), 0).value()});
  }
  expect_pass(claimed, " plain and claimed substreams of ");
}

TEST(Interleaved, NeighboursOnTheMainEnginesPass) {
  for (const char* name : {"philox4x32", "mrg32k3a", "pcg64", "pcg64dxsm", "xoshiro256pp",
                           "philox4x64", "ars", "chacha20"}) {
    ExpectNeighboursPass(*core::FindEngine(name).value(), {64, 4096});
  }
}

void ExpectAllButWeakEnginesPass(const std::vector<uint64_t>& counts) {
  for (const core::EngineEntry& entry : core::Engines()) {
    if (entry.grade == core::Grade::kStrong || entry.grade == core::Grade::kFair) {
      ExpectNeighboursPass(entry, counts);
    }
  }
}

TEST(Interleaved, PairsOnAllButWeakEnginesPass) { ExpectAllButWeakEnginesPass({2}); }

// The long form, since the largest engines jump slowly.
TEST(Interleaved, DISABLED_ManyOnAllButWeakEnginesPass) { ExpectAllButWeakEnginesPass({64}); }

TEST(Interleaved, StreamsHalfAPeriodApartAreRejected) {
  const core::Seed seed =
      core::Seed::Make("half", {.engine = "lcg(a=6364136223846793005,c=1,m=2^64)",
                                .spacing = "9223372036854775808"})
          .value();
  // By a test that the engine passes alone.
  const auto serial = [&](const std::vector<core::Address>& starts) {
    return ResultOf({Interleave(*seed.engine(), starts, kInterleavedValues)}, "serial",
                    "dimension=2");
  };
  EXPECT_GT(serial({{.stream = 1}}).p_value, 1e-4);
  EXPECT_LT(serial({{.stream = 0}, {.stream = 1}}).p_bound, 1e-100);
}

}  // namespace
}  // namespace headwater::statistics
