#pragma once

#include <atomic>

#include "absl/functional/function_ref.h"

namespace headwater::core {

// As std::call_once, for work that may be interrupted. A thread that waits for another polls, and
// takes the work over if that one abandons it.
class Once {
 public:
  template <typename Make>
  void Call(const Make& make) {
    if (state_.load(std::memory_order_acquire) != kDone) MakeOrWait(make);
  }

 private:
  static constexpr int kIdle = 0;
  static constexpr int kDone = -1;

  void MakeOrWait(absl::FunctionRef<void()> make);

  std::atomic<int> state_ = kIdle;  // Or the process in which the work is under way.
};

}  // namespace headwater::core
