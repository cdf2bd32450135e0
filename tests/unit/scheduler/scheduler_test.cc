// On real threads. Nothing is timed: a scheduler that fails these never lets a job finish.
#include "server/scheduler/scheduler.h"

#include <gtest/gtest.h>

#include <deque>
#include <functional>
#include <future>
#include <latch>
#include <thread>

#include "server/scheduler/checkpoints.h"

namespace headwater::server {
namespace {

using namespace std::chrono_literals;

class ScriptedJob final : public Job {
 public:
  explicit ScriptedJob(std::function<void()> work) : work_(std::move(work)) {}

  void Run() override {
    ++starts;
    work_();
    ++completions;
  }
  void Finished() override { finished_.set_value(); }
  bool Finishes() { return finish_.wait_for(60s) == std::future_status::ready; }

  std::atomic<int> starts = 0;
  std::atomic<int> completions = 0;

 private:
  const std::function<void()> work_;
  std::promise<void> finished_;
  const std::future<void> finish_ = finished_.get_future();
};

void ComputeForEver() {
  while (true) core::Poll();
}

// Time asleep between polls does not count.
void Compute(Clock::duration left) {
  for (; left > 0s; left -= 50us) {
    for (const auto end = Clock::now() + 50us; Clock::now() < end;) {
    }
    core::Poll();
  }
}

bool Eventually(const std::function<bool()>& condition) {
  for (int tries = 0; tries < 60'000 && !condition(); ++tries) std::this_thread::sleep_for(1ms);
  return condition();
}

class SchedulerTest : public testing::Test {
 protected:
  static constexpr int kSlots = 3;
  static constexpr int kThreads = 7;

  ScriptedJob& Submit(std::function<void()> work) {
    ScriptedJob& job = jobs_.emplace_back(std::move(work));
    scheduler_.Submit(job, std::to_string(jobs_.size()));
    return job;
  }

  void TearDown() override {
    for (ScriptedJob& job : jobs_) scheduler_.Cancel(job);
    for (ScriptedJob& job : jobs_) EXPECT_TRUE(job.Finishes());
  }

  std::deque<ScriptedJob> jobs_;
  Scheduler scheduler_{{.turns = 1, .slots = kSlots, .threads = kThreads}};
};

TEST_F(SchedulerTest, EachJobCompletesOnce) {
  for (int i = 0; i < 200; ++i) Submit([i] { Compute(i % 20 == 0 ? 6ms : 0ms); });
  for (ScriptedJob& job : jobs_) {
    ASSERT_TRUE(job.Finishes());
    EXPECT_EQ(job.completions, 1);
  }
}

TEST_F(SchedulerTest, CancellingEndsJobsThatRunOrSleepOrWait) {
  for (int i = 0; i < 3 * kThreads; ++i) Submit(ComputeForEver);
  ASSERT_TRUE(Eventually([&] { return jobs_[kThreads].starts > 0; }));
  for (ScriptedJob& job : jobs_) {
    scheduler_.Cancel(job);
    ASSERT_TRUE(job.Finishes());
  }
}

TEST_F(SchedulerTest, AJobCancelledBeforeItIsSubmittedNeverStarts) {
  ScriptedJob& job = jobs_.emplace_back(ComputeForEver);
  scheduler_.Cancel(job);
  scheduler_.Submit(job, "owner");
  ASSERT_TRUE(job.Finishes());
  EXPECT_EQ(job.starts, 0);
}

TEST_F(SchedulerTest, EndlessJobsOnEveryThreadHoldUpNoOther) {
  for (int i = 0; i < 2 * kThreads; ++i) Submit(ComputeForEver);
  EXPECT_TRUE(Submit([] { Compute(5ms); }).Finishes());
}

TEST_F(SchedulerTest, AJobThatHasMadeAChangeIsNotRunAgain) {
  std::atomic<int> changes = 0;
  ScriptedJob& writer = Submit([&] {
    ForbidRestart();
    ++changes;
    Compute(40ms);
  });
  for (int i = 0; i < 2 * kThreads; ++i) Submit(ComputeForEver);
  ASSERT_TRUE(writer.Finishes());
  EXPECT_EQ(changes, 1);
}

TEST_F(SchedulerTest, WaitsFillTheSlotsAndHoldUpNoComputing) {
  std::latch ledger(1);
  std::atomic<int> waits = 0;
  for (int i = 0; i < 5 * kThreads; ++i) {
    Submit([&] {
      AboutToWait();
      ++waits;
      ledger.wait();
    });
  }
  EXPECT_TRUE(Eventually([&] { return jobs_.back().starts > 0; }));
  EXPECT_TRUE(Submit([] { Compute(5ms); }).Finishes());
  EXPECT_EQ(waits, kSlots);
  ledger.count_down();
  for (ScriptedJob& job : jobs_) ASSERT_TRUE(job.Finishes());
  EXPECT_EQ(waits, 5 * kThreads);
}

TEST_F(SchedulerTest, ACrowdThatWaitsForOneResultLetsItBeMade) {
  std::atomic<bool> made = false;
  for (int i = 0; i < 5 * kThreads; ++i) {
    Submit([&] {
      for (; !made; std::this_thread::sleep_for(1ms)) core::Poll(core::Activity::kWaiting);
    });
  }
  Submit([&] {
    Compute(20ms);
    made = true;
  });
  for (ScriptedJob& job : jobs_) ASSERT_TRUE(job.Finishes());
}

TEST_F(SchedulerTest, AJobThatBlocksWithoutAWordLosesItsTurn) {
  std::latch other_has_run(1);
  std::atomic<bool> blocked = false;
  ScriptedJob& sleeper = Submit([&] {
    while (!blocked) core::Poll();
    other_has_run.count_down();
  });
  ScriptedJob& blocker = Submit([&] {
    blocked = true;
    other_has_run.wait();
  });
  EXPECT_TRUE(sleeper.Finishes());
  EXPECT_TRUE(blocker.Finishes());
}

TEST(TryBriefly, GivesUpAtWhateverMightTakeLong) {
  EXPECT_TRUE(TryBriefly(1h, [] { core::Poll(); }));
  EXPECT_FALSE(TryBriefly(1ms, ComputeForEver));
  EXPECT_FALSE(TryBriefly(1h, [] { core::Poll(core::Activity::kWaiting); }));
  for (const auto checkpoint : {AboutToWait, ExpectLongWork, ForbidRestart}) {
    EXPECT_FALSE(TryBriefly(1h, checkpoint));
    EXPECT_NO_THROW(checkpoint());
  }
}

}  // namespace
}  // namespace headwater::server
