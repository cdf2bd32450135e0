// Expected values come from a map of every place that was read.
#include "server/usage/coverage.h"

#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <random>
#include <utility>

#include "core/base/integers.h"

namespace headwater::server {
namespace {

Coverage OfPositions() { return Coverage(Coverage::Rereads::kCounted); }

TEST(Coverage, IsExactWhileRunsAreFewHoweverTheyAreSplitAndMerged) {
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 30; ++trial) {
    std::map<std::pair<uint64_t, uint64_t>, int> reads;
    std::vector<Coverage> replicas(3, OfPositions());
    for (int i = 0; i < 5 * trial; ++i) {
      const uint64_t lane = random() % 3;
      const uint64_t first = random() % 500;
      const uint64_t last = first + random() % 20;
      replicas[random() % 3].Add(lane, first, last);
      for (uint64_t place = first; place <= last; ++place) ++reads[{lane, place}];
    }
    Coverage total = OfPositions();
    for (const Coverage& replica : replicas) total.Add(replica.ToRecord());
    const Coverage::Summary summary = total.Summarise();
    EXPECT_FALSE(summary.estimated);
    EXPECT_EQ(summary.places, reads.size());
    EXPECT_EQ(summary.reread_places,
              std::ranges::count_if(reads, [](const auto& read) { return read.second > 1; }));
  }
}

TEST(Coverage, TakesTheLastPositionAndSaturates) {
  Coverage coverage = OfPositions();
  coverage.Add(7, UINT64_MAX - 1, UINT64_MAX);
  coverage.Add(7, 0, 0);
  coverage.Add(7, UINT64_MAX, UINT64_MAX);
  EXPECT_EQ(coverage.Summarise().places, 3);
  EXPECT_EQ(coverage.Summarise().reread_places, 1);
  for (uint64_t lane = 0; lane < 5000; ++lane) coverage.Add(lane, 0, UINT64_MAX);
  EXPECT_EQ(coverage.Summarise().places, UINT64_MAX);
  EXPECT_LE(coverage.ToRecord().runs_size(), 4 * Coverage::kMostRuns);
}

struct Pattern {
  const char* name;
  std::pair<uint64_t, uint64_t> (*start)(uint64_t reader);  // Its lane and its first place.
};

TEST(Coverage, EstimatesManyRunsInBoundedRoom) {
  constexpr uint64_t kReaders = 20'000;
  constexpr uint64_t kLength = 1000;
  const Pattern patterns[] = {
      {"numbered", [](uint64_t reader) { return std::pair(reader, uint64_t{0}); }},
      {"claimed", [](uint64_t reader) { return std::pair(core::Mix64(reader), uint64_t{0}); }},
      {"strided", [](uint64_t reader) { return std::pair(uint64_t{0}, reader << 20); }}};
  for (const auto& [name, start] : patterns) {
    SCOPED_TRACE(name);
    Coverage first_run = OfPositions();
    Coverage second_run = OfPositions();
    for (uint64_t reader = 0; reader < kReaders; ++reader) {
      const auto [lane, first] = start(reader);
      first_run.Add(lane, first, first + kLength / 2 - 1);
      first_run.Add(lane, first + kLength / 2, first + kLength - 1);
      if (reader % 2 == 0) second_run.Add(lane, first, first + kLength - 1);
    }
    EXPECT_LE(first_run.MemoryBytes(), 2 * Coverage::kMostRuns * sizeof(Coverage::Run));
    const Coverage::Summary once = first_run.Summarise();
    EXPECT_TRUE(once.estimated);
    EXPECT_EQ(once.reread_places, 0);
    // A sample has at least about 512 places; this allows four standard errors.
    const double all = kReaders * kLength;
    EXPECT_NEAR(once.places, all, 4 * all / std::sqrt(512));

    second_run.Add(first_run.ToRecord());
    const Coverage::Summary twice = second_run.Summarise();
    EXPECT_EQ(twice.places, once.places);
    EXPECT_NEAR(twice.reread_places, all / 2, 4 * (all / 2) / std::sqrt(256));

    first_run.Add(first_run.ToRecord());
    EXPECT_EQ(first_run.Summarise().reread_places, once.places);
  }
}

TEST(Coverage, NumberedSubstreamsStayExactInAnyOrder) {
  Coverage substreams(Coverage::Rereads::kIgnored);
  for (uint64_t round = 0; round < 2; ++round) {
    for (uint64_t i = 0; i < 100'000; ++i) substreams.Add(0, i ^ 255, i ^ 255);
  }
  for (uint64_t i = 0; i < 100'352; ++i) substreams.Add(0, i, i);
  const Coverage::Summary summary = substreams.Summarise();
  ASSERT_EQ(summary.runs.size(), 1);
  EXPECT_EQ(summary.places, 100'352);
  EXPECT_EQ(summary.reread_places, 0);
}

// Pinned to detect change: ledgers hold samples, which must agree with those of later releases.
TEST(Coverage, TheSampledPlacesArePinned) {
  Coverage coverage = OfPositions();
  for (uint64_t i = 0; i < 3000; ++i) coverage.Add(i % 7, 10 * i, 10 * i + 2);
  const v1::CoverageRecord record = coverage.ToRecord();
  uint64_t digest = record.level();
  for (const uint64_t number : record.runs()) digest = core::Mix64(digest + number);
  EXPECT_EQ(digest, 2591620672734943857U);
}

}  // namespace
}  // namespace headwater::server
