// The order of turns, on a simulated clock.
#include "server/scheduler/ready_jobs.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <deque>
#include <map>

namespace headwater::server {
namespace {

using namespace std::chrono_literals;

struct SimulatedJob final : Job {
  SimulatedJob(std::string owner, Clock::duration cost) : owner(std::move(owner)), left(cost) {}
  void Run() override {}
  void Finished() override {}

  std::string owner;
  Clock::duration left;
  Clock::duration renewal = {};  // If set, another job of this cost follows each.
  Clock::duration ended_at = Clock::duration::max();
};

// One core, which gives turns of 2 ms.
class OneCore : public testing::Test {
 protected:
  SimulatedJob& Submit(const std::string& owner, Clock::duration cost, bool urgent = false) {
    SimulatedJob& job = jobs_.emplace_back(owner, cost);
    ready_.Admit(job, owner, urgent);
    ready_.Add(job);
    return job;
  }

  void RunUntil(Clock::duration end) {
    while (now_ < end && ready_.Next() != nullptr) {
      auto& job = static_cast<SimulatedJob&>(*ready_.Next());
      const Clock::duration turn = std::min<Clock::duration>(job.left, 2ms);
      ready_.Take(job);
      ready_.Charge(job, turn);
      now_ += turn;
      used_[job.owner] += turn;
      if ((job.left -= turn) == 0s) {
        job.ended_at = now_;
        ready_.Forget(job);
        if ((job.left = job.renewal) == 0s) continue;
        ready_.Admit(job, job.owner, false);
      }
      ready_.Add(job);
    }
  }

  ReadyJobs ready_;
  std::deque<SimulatedJob> jobs_;
  std::map<std::string, Clock::duration> used_;
  Clock::duration now_ = {};
};

TEST_F(OneCore, ModestWorkPassesHugeWork) {
  for (int i = 0; i < 100; ++i) Submit(std::to_string(i), 1h);
  RunUntil(30s);
  const SimulatedJob& modest = Submit("other", 50ms);
  RunUntil(31s);
  EXPECT_LT(modest.ended_at, 30.2s);
}

TEST_F(OneCore, ACrowdOfCostlyJobsFinishesOneByOne) {
  for (int i = 0; i < 120; ++i) Submit(std::to_string(i), 300ms);
  RunUntil(10s);
  // Of 33 at best. In equal shares none would have finished.
  EXPECT_GE(std::ranges::count(jobs_, 0s, &SimulatedJob::left), 22);
}

TEST_F(OneCore, CostlyWorkFinishesUnderAFloodOfCheapWork) {
  for (int i = 0; i < 100; ++i) Submit(std::to_string(i), 1ms).renewal = 1ms;
  const SimulatedJob& costly = Submit("other", 5s);
  RunUntil(20s);
  EXPECT_LT(costly.ended_at, 10s);
}

TEST_F(OneCore, AnOwnerGainsNothingByManyCheapJobs) {
  for (int i = 0; i < 100; ++i) Submit("greedy", 1ms).renewal = 1ms;
  Submit("other", 1ms).renewal = 1ms;
  RunUntil(3s);
  EXPECT_GT(used_["other"], 1s);
  EXPECT_GT(used_["greedy"], 1s);
}

TEST_F(OneCore, AnOwnerGainsNothingByManyHugeJobs) {
  for (int i = 0; i < 100; ++i) Submit("greedy", 1h);
  RunUntil(100ms);
  const SimulatedJob& other = Submit("other", 1s);
  RunUntil(10s);
  EXPECT_LT(other.ended_at, 5s);
}

TEST_F(OneCore, ModestWorkPassesHugeWorkThatCameWithIt) {
  for (int i = 0; i < 300; ++i) Submit(std::to_string(i % 10), 1h);
  const SimulatedJob& modest = Submit("other", 20ms);
  RunUntil(20s);
  // Each takes 4 ms to prove costly, in a third of the time.
  EXPECT_LT(modest.ended_at, 300 * 4ms * 3 + 2s);
}

TEST_F(OneCore, AnUrgentJobPassesNewOnes) {
  for (int i = 0; i < 1000; ++i) Submit(std::to_string(i), 3ms);
  const SimulatedJob& urgent = Submit("probe", 100us, /*urgent=*/true);
  RunUntil(1s);
  EXPECT_LT(urgent.ended_at, 10ms);
}

}  // namespace
}  // namespace headwater::server
