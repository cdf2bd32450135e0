// Lets whoever runs a computation regain control while it is under way.
#pragma once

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
// reaches the caller of core, and nothing half made is returned or kept. A Draw or a Sampler that
// it passed through can then only be destroyed, and its output holds no values. No hook is called
// under a mutex, so one may sleep. It may run in core's floating-point environment.
class ScopedInterruptHook {
 public:
  // A null hook holds polls off, for work that must not be left half done.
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

}  // namespace headwater::core
