#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "core/drawing/team.h"

namespace headwater::internal {

// The rest of a task, cut into blocks for threads. Each member takes block after block until it
// meets one that is taken, and then starts again in the middle of the longest run that is left.
//
// So members write far apart and fault in pages of their own, and an engine seldom jumps. A member
// takes nothing until it has jumped, so a slow jump is overtaken and holds nobody up.
class SharedBlocks {
 public:
  // Member 0 is ready for item `first`.
  SharedBlocks(const core::TeamTask& task, uint64_t first, uint64_t items_in_block,
               std::chrono::nanoseconds block_time);

  // As Team::Run. Once only.
  absl::Status Run(size_t members);

 private:
  void StartHelpers(size_t members);
  void AwaitHelpers();
  uint64_t FirstOf(size_t block) const { return first_ + block * items_in_block_; }
  void TakeAllFrom(size_t block);
  std::optional<size_t> NextStart() const;
  void Start(size_t member, size_t block);
  void WorkFrom(size_t member, size_t block);
  void WorkOnWhatIsLeft(size_t member);
  void Help(size_t member, size_t block) noexcept;

  const core::TeamTask& task_;
  const uint64_t first_;
  const uint64_t items_in_block_;
  const std::chrono::nanoseconds block_time_;
  std::vector<std::atomic<bool>> taken_;
  std::atomic<std::chrono::nanoseconds> start_time_ = {};  // Of the latest.
  std::atomic<bool> stopped_ = false;

  std::mutex mutex_;
  std::condition_variable helper_ended_;
  std::vector<std::thread> helpers_;
  std::vector<bool> has_ended_;  // By helper.
  size_t failed_block_ = SIZE_MAX;
  absl::Status failure_;
  std::exception_ptr thrown_;
};

}  // namespace headwater::internal
