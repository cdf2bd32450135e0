// Members wait for each other here, so that no outcome depends on how they are scheduled.
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <pthread.h>

#include <atomic>
#include <csignal>
#include <latch>
#include <thread>

#include "client/local/thread_team.h"
#include "core/base/interrupt.h"

namespace headwater::internal {
namespace {

using ::testing::Each;

constexpr uint64_t kItems = 100;

void NoStart(size_t /*member*/, uint64_t /*first*/) {}

// Of items so long that all members are called in.
absl::Status RunLongItems(size_t members,
                          absl::FunctionRef<absl::Status(size_t member, uint64_t item)> work,
                          absl::FunctionRef<void(size_t, uint64_t)> start = NoStart) {
  const auto each = [work](size_t member, uint64_t first, uint64_t count) {
    absl::Status status;
    for (; count != 0 && status.ok(); --count) status = work(member, first++);
    return status;
  };
  return ThreadTeam(members).Run(
      {.items = kItems, .work_in_item = 1 << 20, .start = start, .work = each});
}

[[noreturn]] void PollForEver() {
  for (;; std::this_thread::yield()) core::Poll();
}

TEST(ThreadTeam, AllMembersWorkAtOnceAndOnlyTheCallerTakesSignals) {
  std::vector<int> times(kItems);
  std::vector<int> holds_ctrl_c(4, -1);
  std::latch all_began(4);
  const auto work = [&](size_t member, uint64_t item) {
    ++times[item];
    if (holds_ctrl_c[member] < 0) {
      sigset_t held;
      pthread_sigmask(SIG_BLOCK, nullptr, &held);
      holds_ctrl_c[member] = sigismember(&held, SIGINT);
      all_began.arrive_and_wait();
    }
    return absl::OkStatus();
  };
  EXPECT_EQ(RunLongItems(4, work), absl::OkStatus());
  EXPECT_THAT(times, Each(1));
  EXPECT_THAT(holds_ctrl_c, ::testing::ElementsAre(0, 1, 1, 1));
}

TEST(ThreadTeam, EachItemIsDoneOnceFromWhereItsMemberStands) {
  for (const uint64_t items : {1, 7, 8, 1000, 1'000'003}) {
    std::vector<char> times(items);
    std::vector<uint64_t> next(6);
    const auto start = [&](size_t member, uint64_t first) { next[member] = first; };
    const auto work = [&](size_t member, uint64_t first, uint64_t count) {
      EXPECT_EQ(std::exchange(next[member], first + count), first);
      EXPECT_EQ(first % 7, 0);
      for (uint64_t item = first; item < first + count; ++item) ++times.at(item);
      return absl::OkStatus();
    };
    EXPECT_TRUE(ThreadTeam(6).Run({.items = items, .grain = 7, .start = start, .work = work}).ok());
    EXPECT_EQ(std::ranges::count(times, 1), items);
  }
}

TEST(ThreadTeam, TheEarliestErrorWinsThoughItComesLast) {
  std::latch later_failed(1);
  const auto work = [&](size_t /*member*/, uint64_t item) {
    if (item == 0) later_failed.wait();
    if (item == 60) later_failed.count_down();
    return item == 60 || item == 40 ? absl::UnknownError(std::to_string(item)) : absl::OkStatus();
  };
  EXPECT_EQ(RunLongItems(2, work).message(), "40");
}

TEST(ThreadTeam, AJumpThatNeverEndsIsOvertaken) {
  std::vector<size_t> done_by(kItems, 9);
  const auto work = [&](size_t member, uint64_t item) {
    done_by[item] = member;
    return absl::OkStatus();
  };
  const auto start = [](size_t member, uint64_t /*first*/) {
    if (member != 0) PollForEver();
  };
  EXPECT_EQ(RunLongItems(3, work, start), absl::OkStatus());
  EXPECT_THAT(done_by, Each(0));
}

TEST(ThreadTeam, TheCallersHookStopsAHelperThatItWaitsFor) {
  std::latch both_began(2);
  const auto work = [&](size_t member, uint64_t item) {
    if (member == 1 || item == 0) both_began.arrive_and_wait();
    if (member == 1) PollForEver();
    return absl::OkStatus();
  };
  const core::ScopedInterruptHook hook([](core::Activity) { throw std::range_error("Ctrl-C"); });
  EXPECT_THROW(RunLongItems(2, work).IgnoreError(), std::range_error);
}

TEST(ThreadTeam, AHelpersExceptionReachesTheCaller) {
  std::latch helper_began(1);
  const auto work = [&](size_t member, uint64_t /*item*/) {
    if (member == 1) {
      helper_began.count_down();
      throw std::bad_alloc();
    }
    helper_began.wait();
    return absl::OkStatus();
  };
  EXPECT_THROW(RunLongItems(2, work).IgnoreError(), std::bad_alloc);
}

TEST(ThreadTeam, WhereNoThreadCanStartTheCallerDoesItAll) {
  pthread_attr_t usual;
  pthread_attr_t impossible;
  ASSERT_EQ(pthread_getattr_default_np(&usual), 0);
  pthread_attr_init(&impossible);
  pthread_attr_setstacksize(&impossible, size_t{1} << 60);
  ASSERT_EQ(pthread_setattr_default_np(&impossible), 0);
  std::vector<size_t> done_by(kItems, 9);
  const absl::Status status = RunLongItems(3, [&](size_t member, uint64_t item) {
    done_by[item] = member;
    std::this_thread::yield();
    return absl::OkStatus();
  });
  pthread_setattr_default_np(&usual);
  pthread_attr_destroy(&usual);
  pthread_attr_destroy(&impossible);
  EXPECT_EQ(status, absl::OkStatus());
  EXPECT_THAT(done_by, Each(0));
}

TEST(ThreadTeam, HasNoMoreMembersThanCores) {
  EXPECT_EQ(ThreadTeam::OfAtMost(1), nullptr);
  const auto team = ThreadTeam::OfAtMost(1024);
  EXPECT_LE(team == nullptr ? 1 : team->size(), std::thread::hardware_concurrency());
}

}  // namespace
}  // namespace headwater::internal
