// What a call's code tells whoever runs it. Like core::Poll, each of these may throw, to end the
// call or to run it again from its start on another thread. On other threads they do nothing.
#pragma once

#include <chrono>

#include "absl/functional/function_ref.h"
#include "core/base/interrupt.h"

namespace headwater::server {

// Before a wait for a disk or a network.
void AboutToWait();
// Before work that is known to be more than brief.
void ExpectLongWork();
// Before a change that must not be made twice. The call can still be cancelled.
void ForbidRestart();
// Once the call has noted that change, and waits no more.
void AllowRestart();

// Runs `work` on this thread, unless it takes longer than `limit` or comes to a checkpoint that a
// thread which must stay responsive cannot pass. Returns whether it ran to its end.
bool TryBriefly(std::chrono::nanoseconds limit, absl::FunctionRef<void()> work);

// Hears one thread's checkpoints and polls.
class Supervisor {
 public:
  // False if `work` was interrupted.
  bool Supervise(absl::FunctionRef<void()> work);

  virtual void OnPoll(core::Activity activity) = 0;
  virtual void OnWait() = 0;
  virtual void OnLongWork() = 0;
  virtual void OnRestartable(bool restartable) = 0;

 protected:
  ~Supervisor() = default;
  [[noreturn]] static void Interrupt();
};

}  // namespace headwater::server
