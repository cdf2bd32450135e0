#include "core/base/once.h"

#include <unistd.h>

#include <algorithm>

#include "absl/cleanup/cleanup.h"
#include "core/base/interrupt.h"

namespace headwater::core {

void Once::MakeOrWait(absl::FunctionRef<void()> make) {
  constexpr useconds_t kLongestNap = 1000;
  const int process = getpid();
  for (useconds_t nap = 50;; nap = std::min(2 * nap, kLongestNap)) {
    int state = state_.load(std::memory_order_acquire);
    if (state == kDone) return;
    // A forked child has no thread to finish what its parent began.
    if (state != process && state_.compare_exchange_strong(state, process)) break;
    if (nap == kLongestNap) Poll(Activity::kWaiting);
    usleep(nap);
  }
  int outcome = kIdle;
  const absl::Cleanup publish = [&] { state_.store(outcome, std::memory_order_release); };
  make();
  outcome = kDone;
}

}  // namespace headwater::core
