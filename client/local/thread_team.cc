#include "client/local/thread_team.h"

#include <sched.h>

#include <algorithm>
#include <bit>
#include <chrono>

#include "client/local/shared_blocks.h"
#include "core/base/status.h"

namespace headwater::internal {
namespace {

// To start and end a thread takes about 100 microseconds.
constexpr std::chrono::microseconds kLeastShare{250};
constexpr std::chrono::microseconds kLeastShareAfterJump{1000};
constexpr std::chrono::microseconds kGoodBlock{20};
constexpr uint64_t kMostBlocks = 4096;

}  // namespace

std::shared_ptr<const core::Team> ThreadTeam::OfAtMost(int threads) {
  if (cpu_set_t cores; threads > 1 && sched_getaffinity(0, sizeof(cores), &cores) == 0) {
    threads = std::min(threads, CPU_COUNT(&cores));
  }
  return threads > 1 ? std::make_shared<ThreadTeam>(threads) : nullptr;
}

absl::Status ThreadTeam::Run(const core::TeamTask& task) const {
  using std::chrono::nanoseconds;
  const nanoseconds least_share = task.start_is_jump ? kLeastShareAfterJump : kLeastShare;
  uint64_t done = 0;
  const auto grains_left = [&] {
    return static_cast<int64_t>((task.items - done + task.grain - 1) / task.grain);
  };
  task.start(0, 0);

  // Times the first items, twice at least since the very first may meet a new table or page. Items
  // that are sure to be long need no trial.
  nanoseconds grain_time(task.grain * task.work_in_item);
  if (grain_time < kLeastShare) {
    grain_time = nanoseconds::max();
    for (int64_t grains = 1, long_trials = 0; long_trials < 2;) {
      const uint64_t count = std::min(grains * task.grain, task.items - done);
      const auto began = std::chrono::steady_clock::now();
      HW_RETURN_IF_ERROR(task.work(0, done, count));
      const nanoseconds took = std::chrono::steady_clock::now() - began;
      done += count;
      grain_time = std::min(grain_time, took / grains + nanoseconds(1));
      if (grain_time * grains_left() < 2 * least_share) break;
      if (took < kGoodBlock / 4) {
        grains *= 4;
      } else {
        ++long_trials;
      }
    }
  }
  if (done == task.items) return absl::OkStatus();
  const auto members = std::min<int64_t>(
      {static_cast<int64_t>(size_), grains_left(), grain_time * grains_left() / least_share});
  if (members < 2) return task.work(0, done, task.items - done);

  const uint64_t grains_in_block =
      std::bit_ceil(std::max<uint64_t>(kGoodBlock / grain_time, grains_left() / kMostBlocks));
  SharedBlocks blocks(task, done, grains_in_block * task.grain, grains_in_block * grain_time);
  return blocks.Run(members);
}

}  // namespace headwater::internal
