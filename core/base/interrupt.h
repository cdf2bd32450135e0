// Lets whoever runs a computation regain control while it is under way.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>

namespace headwater::core {

// Why a hook is called.
enum class Activity {
  kComputing,  // About every 100 us of work, and often sooner: a hook must be cheap.
  kWaiting,    // About every millisecond, while another thread makes what this one needs.
};

// Sets this thread's hook for as long as it lives, and then restores the one before.
//
// A hook may return, and the work goes on. Or it may throw, which abandons the work: the exception
// reaches the caller of core, and nothing half made is returned or kept. The output then holds no
// values, and a Generator that was being read must be dropped. A Draw stands where it stood.
//
// A hook may also sleep: none is called under a mutex or in a static's initialiser, and a thread
// that waits for what this one makes polls too. It may run in core's floating-point environment.
class ScopedInterruptHook {
 public:
  // A null hook holds polls off: for work that must not be left half done, or that blocks others.
  explicit ScopedInterruptHook(std::function<void(Activity)> hook);
  ~ScopedInterruptHook();

  ScopedInterruptHook(const ScopedInterruptHook&) = delete;
  ScopedInterruptHook& operator=(const ScopedInterruptHook&) = delete;

 private:
  friend void Poll(Activity activity);

  std::function<void(Activity)> hook_;
  const ScopedInterruptHook* outer_;
};

// Calls this thread's hook, if it has one. Polls from within the hook do nothing.
void Poll(Activity activity = Activity::kComputing);

// Polls at every `kEvery`th turn of a loop whose turns are too short to poll at each.
template <size_t kEvery>
void PollEvery(size_t turn) {
  if (turn % kEvery == kEvery - 1) [[unlikely]]
    Poll();
}

// The same for turns of unequal length, or of several loops.
class Pacer {
 public:
  explicit Pacer(size_t work_between_polls) : limit_(work_between_polls) {}

  void Count(size_t work = 1) {
    if ((done_ += work) < limit_) [[likely]]
      return;
    done_ = 0;
    Poll();
  }

 private:
  size_t limit_;
  size_t done_ = 0;
};

// Items that a plain pass over memory gets through between polls.
inline constexpr size_t kPassStride = 1 << 13;

// Apart from the loop that polls, where no floating-point value could stay in a register.
template <typename Work>
[[gnu::noinline]] void RunStride(const Work& work, size_t first, size_t count) {
  work(first, count);
}

// Calls `work(first, count)` for each stretch of `total` items, and polls between them. This leaves
// the inner loop as it is, if `work` keeps its running sums in variables of its own.
template <typename Work>
void InStrides(size_t total, size_t stride, const Work& work) {
  if (total <= stride) return work(0, total);
  for (size_t first = 0;; first += stride) {
    const size_t count = std::min(stride, total - first);
    RunStride(work, first, count);
    if (first + count == total) return;
    Poll();
  }
}

}  // namespace headwater::core
