#include "server/scheduler/checkpoints.h"

#include <utility>

#include "absl/cleanup/cleanup.h"

namespace headwater::server {
namespace {

// No std::exception, so that no handler of errors takes it for one.
struct Interrupted {};

thread_local Supervisor* this_threads_supervisor = nullptr;

class BriefAttempt final : public Supervisor {
 public:
  explicit BriefAttempt(std::chrono::nanoseconds limit)
      : end_(std::chrono::steady_clock::now() + limit) {}

  void OnPoll(core::Activity activity) override {
    if (activity == core::Activity::kWaiting || std::chrono::steady_clock::now() >= end_) {
      Interrupt();
    }
  }
  void OnWait() override { Interrupt(); }
  void OnLongWork() override { Interrupt(); }
  void OnRestartable(bool restartable) override {
    if (!restartable) Interrupt();
  }

 private:
  const std::chrono::steady_clock::time_point end_;
};

}  // namespace

void AboutToWait() {
  if (this_threads_supervisor != nullptr) this_threads_supervisor->OnWait();
}

void ExpectLongWork() {
  if (this_threads_supervisor != nullptr) this_threads_supervisor->OnLongWork();
}

void ForbidRestart() {
  if (this_threads_supervisor != nullptr) this_threads_supervisor->OnRestartable(false);
}

void AllowRestart() {
  if (this_threads_supervisor != nullptr) this_threads_supervisor->OnRestartable(true);
}

bool TryBriefly(std::chrono::nanoseconds limit, absl::FunctionRef<void()> work) {
  return BriefAttempt(limit).Supervise(work);
}

bool Supervisor::Supervise(absl::FunctionRef<void()> work) {
  const absl::Cleanup restore = [outer = std::exchange(this_threads_supervisor, this)] {
    this_threads_supervisor = outer;
  };
  const auto poll = [this](core::Activity activity) { OnPoll(activity); };
  const core::ScopedInterruptHook hook(poll);
  try {
    work();
    return true;
  } catch (const Interrupted&) {
    return false;
  }
}

void Supervisor::Interrupt() { throw Interrupted(); }

}  // namespace headwater::server
