#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>

#include "absl/cleanup/cleanup.h"

namespace headwater::server {

inline int64_t SteadyNanoseconds() {
  return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

// Holds optional work on the request path to one part in `kRest` of one core. Unused time is saved
// for `kSavedSeconds`. Safe to share between threads.
template <int64_t kRest, int64_t kSavedSeconds>
class TimeShare {
 public:
  // Does nothing if the share is used up. The turn is held while `work` runs, so that slow work
  // delays one caller and not all.
  template <typename Work>
  void Try(const Work& work) {
    const int64_t start = SteadyNanoseconds();
    int64_t due = next_.load(std::memory_order_relaxed);
    if (start < due || !next_.compare_exchange_strong(due, INT64_MAX)) return;
    // Work that an exception abandons is not charged, since its draw will be begun again.
    const absl::Cleanup end_turn = [&] { next_ = due; };
    work();
    due = std::max(due, start - kSavedSeconds * 1'000'000'000) +
          kRest * (SteadyNanoseconds() - start);
  }

 private:
  std::atomic<int64_t> next_ = INT64_MIN;
};

}  // namespace headwater::server
