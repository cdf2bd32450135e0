#include <gtest/gtest.h>

#include <random>
#include <set>

#include "absl/strings/str_cat.h"
#include "absl/synchronization/notification.h"
#include "core/base/interrupt.h"
#include "hwy/targets.h"
#include "server/monitor/read_ranges.h"
#include "server/monitor/schedule.h"
#include "server/monitor/screen.h"
#include "server/monitor/watch.h"
#include "server/monitor/work_queue.h"

namespace headwater::server {
namespace {

TEST(ReadRanges, ReportsEachPositionOnceAtBothEndsOfASubstream) {
  std::mt19937_64 random(1);
  for (const uint64_t base : {uint64_t{0}, UINT64_MAX - 999}) {
    ReadRanges ranges;
    std::set<std::pair<uint64_t, uint64_t>> read;
    for (int i = 0; i < 3000; ++i) {
      const uint64_t substream = random() % 3;
      const uint64_t first = random() % 1000;
      const uint64_t last = std::min<uint64_t>(999, first + random() % (i < 1500 ? 3 : 40));
      std::vector<uint64_t> expected;
      for (uint64_t at = first; at <= last; ++at) {
        if (read.emplace(substream, at).second) expected.push_back(at);
      }
      ASSERT_EQ(ranges.CountWithin(substream, base + first, base + last),
                last - first + 1 - expected.size());
      std::vector<uint64_t> fresh;
      const uint64_t run = ranges.Add(substream, base + first, base + last, [&](auto a, auto b) {
        for (uint64_t at = a - base; at <= b - base; ++at) fresh.push_back(at);
      });
      ASSERT_EQ(fresh, expected);
      ASSERT_TRUE(read.contains({substream, run - base}));
      ASSERT_FALSE(read.contains({substream, run - base - 1}));
    }
    for (const uint64_t substream : {0, 1, 2})
      ranges.Add(substream, base, base + 999, [](auto, auto) {});
    EXPECT_EQ(ranges.size(), 3);
  }
}

template <typename T>
void ExpectSideCountsOfAnySplit() {
  std::mt19937_64 random(2);
  std::vector<T> values(5000);
  for (T& value : values) value = static_cast<T>(static_cast<int>(random() % 9) - 4);
  SideCounts expected;
  for (size_t i = 0; i < values.size(); ++i) {
    expected.above += values[i] > -1;
    for (size_t lag = 1; lag <= SideCounts::kLags; ++lag) {
      expected.changes[lag - 1] += (values[i] > -1) != (i >= lag && values[i - lag] > -1);
    }
  }
  SideCounts counts;
  for (std::span<const T> rest = values; !rest.empty();) {
    const size_t size = std::min<size_t>(rest.size(), random() % (random() % 2 == 0 ? 4 : 300));
    CountSides(rest.first(size), T{-1}, counts);
    rest = rest.subspan(size);
  }
  EXPECT_EQ(counts.values, values.size());
  EXPECT_EQ(counts.above, expected.above);
  EXPECT_EQ(counts.changes, expected.changes);
}

TEST(Screen, CountsAreThoseOfAPlainLoopOnEveryTarget) {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    ExpectSideCountsOfAnySplit<double>();
    ExpectSideCountsOfAnySplit<float>();
    ExpectSideCountsOfAnySplit<int64_t>();
  }
  hwy::SetSupportedTargetsForTest(0);
}

// The worst look at uniforms of which one in ten copies the value `lag` before, if that is not 0.
Screen::Look LookAtUniforms(size_t lag, double claimed_excess) {
  std::mt19937_64 random(3);
  std::vector<double> values(50'000);
  for (size_t i = 0; i < values.size(); ++i) {
    values[i] = core::UniformOfWord(random());
    if (i >= lag && random() % 10 == 0) values[i] = values[i - lag];
  }
  Screen screen(core::ValueType::kFloat64, 0);
  screen.Add(std::as_bytes(std::span(values)), 1);
  const double above = 1 - screen.cut().value() + claimed_excess;
  screen.ExpectAbove(above, above);
  return screen.LookIfDue().value();
}

TEST(Screen, EachCheapTestFindsItsFault) {
  EXPECT_GT(LookAtUniforms(0, 0).p_value, 1e-3);
  for (const auto& [look, test] :
       {std::pair(LookAtUniforms(0, 0.03), "frequency"), std::pair(LookAtUniforms(1, 0), "runs"),
        std::pair(LookAtUniforms(3, 0), "serial_correlation")}) {
    EXPECT_EQ(look.test, test);
    EXPECT_LT(look.p_value, 1e-12);
  }
}

TEST(WatchTable, ForgetsOnlyIdleStreamsWhenFull) {
  WatchTable table;
  const std::shared_ptr<Watch> held = table.FindOrAdd("held");
  table.FindOrAdd("idle");
  for (size_t i = 0; i < WatchTable::kMostWatches * 9 / 8; ++i) table.FindOrAdd(absl::StrCat(i));
  size_t size = 0;
  table.ForEach([&](auto&, auto&) { ++size; });
  EXPECT_LE(size, WatchTable::kMostWatches);
  EXPECT_EQ(table.Find("held"), held);
  EXPECT_EQ(table.Find("idle"), nullptr);
}

TEST(WorkQueue, RunsTheUrgentFirstAndDropsTheLeastUrgent) {
  absl::Notification started;
  absl::Notification release;
  absl::Notification finished;
  std::string ran;
  std::string dropped;
  WorkQueue queue(1);
  queue.Submit({.urgency = Urgency::kSmallWindow, .run = [&] {
                  started.Notify();
                  release.WaitForNotification();
                  return WorkQueue::Progress::kDone;
                }});
  started.WaitForNotification();
  for (const auto& [name, urgency] :
       {std::pair('a', Urgency::kLaterWindow), std::pair('b', Urgency::kRoutine),
        std::pair('c', Urgency::kSmallWindow), std::pair('d', Urgency::kConfirmation),
        std::pair('e', Urgency::kSmallWindow)}) {
    queue.Submit({.urgency = urgency,
                  .bytes = size_t{15} << 20,
                  .run =
                      [&, name = name] {
                        ran += name;
                        if (name == 'a') finished.Notify();
                        return WorkQueue::Progress::kDone;
                      },
                  .on_dropped = [&, name = name] { dropped += name; }});
  }
  release.Notify();
  finished.WaitForNotification();
  EXPECT_EQ(ran, "deca");
  EXPECT_EQ(dropped, "b");
}

TEST(WorkQueue, RoutineTasksTakeTurns) {
  absl::Notification finished;
  std::string ran;
  WorkQueue queue(1);
  const auto submit = [&](const std::function<void()>& work) {
    queue.Submit({.run = [work] { return work(), WorkQueue::Progress::kDone; }});
  };
  submit([&] {
    submit([&] { ran += 'a'; });
    submit([&] { ran += 'b', finished.Notify(); });
  });
  finished.WaitForNotification();
  EXPECT_EQ(ran, "ab");
}

TEST(WorkQueue, ALongTaskGivesWayAndIsAbandonedAtTheEnd) {
  absl::Notification begun;
  absl::Notification urgent_ran;
  absl::Notification stuck;
  WorkQueue queue(1);
  queue.Submit({.urgency = Urgency::kHugeNewWindow, .run = [&] {
                  if (!begun.HasBeenNotified()) begun.Notify();
                  if (!urgent_ran.HasBeenNotified()) return WorkQueue::Progress::kMore;
                  stuck.Notify();
                  for (;;) core::Poll();
                }});
  begun.WaitForNotification();
  queue.Submit({.urgency = Urgency::kSmallWindow, .run = [&] {
                  urgent_ran.Notify();
                  return WorkQueue::Progress::kDone;
                }});
  EXPECT_TRUE(stuck.WaitForNotificationWithTimeout(absl::Seconds(30)));
}

TEST(Suspicions, ThreeInARowStayUntilAQuietSpell) {
  Suspicions suspicions;
  for (int i = 0; i < 3; ++i) {
    EXPECT_FALSE(suspicions.MakeSuspect());
    suspicions.Raise({}, Suspicions::kMostKept);
    suspicions.Settle(0, v1::Suspicion::OUTCOME_CLEARED);
    suspicions.NotePassed(999);
  }
  EXPECT_TRUE(suspicions.MakeSuspect());
  suspicions.NotePassed(1);
  EXPECT_FALSE(suspicions.MakeSuspect());
}

TEST(Priorities, AnEngineThatHasPassedASizeWaitsBehindOneThatHasNot) {
  const auto job_of = [](const char* engine, int log_size) {
    const core::Seed seed = core::Seed::Make("any", {.engine = engine}).value();
    return TestJob{.stream = std::make_shared<const Stream>(Stream{.seed = seed}),
                   .size = uint64_t{1} << log_size};
  };
  Priorities priorities;
  EXPECT_EQ(priorities.UrgencyOf(job_of("pcg64", 24)), priorities.UrgencyOf(job_of("randu", 24)));
  priorities.NotePassed(job_of("pcg64", 24));
  EXPECT_GT(priorities.UrgencyOf(job_of("pcg64", 18)), priorities.UrgencyOf(job_of("randu", 24)));
  EXPECT_EQ(priorities.UrgencyOf(job_of("pcg64", 26)), Urgency::kHugeNewWindow);
}

}  // namespace
}  // namespace headwater::server
