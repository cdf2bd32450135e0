#include "client/local/shared_blocks.h"

#include <pthread.h>
#include <sched.h>

#include <algorithm>
#include <csignal>

#include "absl/cleanup/cleanup.h"
#include "core/base/interrupt.h"

namespace headwater::internal {
namespace {

struct NotNeeded {};

// A new thread inherits the mask, and the host's handlers expect the host's threads.
class SignalsHeld {
 public:
  SignalsHeld() {
    sigset_t held;
    sigfillset(&held);
    for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL}) sigdelset(&held, fault);
    pthread_sigmask(SIG_BLOCK, &held, &before_);
  }
  ~SignalsHeld() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

 private:
  sigset_t before_;
};

// The thread must not have ended. An empty set changes nothing.
void TryToPlace(std::thread& thread, const cpu_set_t& cores) {
  pthread_setaffinity_np(thread.native_handle(), sizeof(cores), &cores);
}

}  // namespace

SharedBlocks::SharedBlocks(const core::TeamTask& task, uint64_t first, uint64_t items_in_block,
                           std::chrono::nanoseconds block_time)
    : task_(task),
      first_(first),
      items_in_block_(items_in_block),
      block_time_(block_time),
      taken_((task.items - first + items_in_block - 1) / items_in_block) {}

absl::Status SharedBlocks::Run(size_t members) {
  const absl::Cleanup end_helpers = [this] {
    stopped_ = true;
    TakeAllFrom(0);
    for (std::thread& helper : helpers_) helper.join();
  };
  StartHelpers(std::min(members, taken_.size()));
  WorkFrom(0, 0);
  WorkOnWhatIsLeft(0);
  AwaitHelpers();
  if (thrown_) std::rethrow_exception(thrown_);
  return failure_;
}

// Linux often queues a new thread behind its maker for milliseconds, though another core is idle.
// So helpers are kept off this core while it works. The lock keeps them from ending meanwhile.
void SharedBlocks::StartHelpers(size_t members) {
  cpu_set_t others = {};
  sched_getaffinity(0, sizeof(others), &others);
  CPU_CLR(sched_getcpu(), &others);
  const SignalsHeld held;
  const std::lock_guard lock(mutex_);
  has_ended_.reserve(members);
  try {
    for (size_t member = 1; member < members; ++member) {
      helpers_.emplace_back(&SharedBlocks::Help, this, member, member * taken_.size() / members);
      has_ended_.push_back(false);
      TryToPlace(helpers_.back(), others);
    }
  } catch (const std::system_error&) {
    // Those that have started do it all.
  }
}

// A helper that is late may be queued behind another program, so it gets this core. If this thread
// slept at once, it might wake in that queue itself.
void SharedBlocks::AwaitHelpers() {
  const auto sleep_from = std::chrono::steady_clock::now() + std::chrono::microseconds(500);
  std::unique_lock lock(mutex_);
  for (size_t i = 0; i < helpers_.size(); ++i) {
    cpu_set_t here = {};
    CPU_SET(sched_getcpu(), &here);
    if (!has_ended_[i]) TryToPlace(helpers_[i], here);
    while (!has_ended_[i]) {
      const bool sleeps = std::chrono::steady_clock::now() > sleep_from;
      if (sleeps) helper_ended_.wait_for(lock, std::chrono::milliseconds(1));
      lock.unlock();
      sleeps ? core::Poll(core::Activity::kWaiting) : std::this_thread::yield();
      lock.lock();
    }
  }
}

void SharedBlocks::TakeAllFrom(size_t block) {
  for (; block < taken_.size(); ++block) taken_[block].store(true, std::memory_order_relaxed);
}

std::optional<size_t> SharedBlocks::NextStart() const {
  size_t longest = 0;
  size_t end = 0;
  for (size_t block = 0, run = 0; block < taken_.size(); ++block) {
    run = taken_[block].load(std::memory_order_relaxed) ? 0 : run + 1;
    if (run > longest) {
      longest = run;
      end = block + 1;
    }
  }
  // Whoever has the block before the run comes through it in any case.
  const size_t half = (longest + 1) / 2;
  if (longest == 0 || block_time_ * static_cast<int64_t>(half) < start_time_.load()) return {};
  return end - half;
}

void SharedBlocks::Start(size_t member, size_t block) {
  const auto began = std::chrono::steady_clock::now();
  task_.start(member, FirstOf(block));
  start_time_ = std::chrono::steady_clock::now() - began;
}

void SharedBlocks::WorkFrom(size_t member, size_t block) {
  for (; block < taken_.size() && !taken_[block].exchange(true); ++block) {
    const uint64_t first = FirstOf(block);
    absl::Status status = task_.work(member, first, std::min(items_in_block_, task_.items - first));
    if (status.ok()) continue;
    TakeAllFrom(block);  // Those before it go on, since one of them may fail too.
    const std::lock_guard lock(mutex_);
    if (block < failed_block_) {
      failed_block_ = block;
      failure_ = std::move(status);
    }
  }
}

void SharedBlocks::WorkOnWhatIsLeft(size_t member) {
  while (const std::optional<size_t> block = NextStart()) {
    Start(member, *block);
    WorkFrom(member, *block);
  }
}

void SharedBlocks::Help(size_t member, size_t block) noexcept {
  try {
    bool is_starting = true;
    const core::ScopedInterruptHook hook([&](core::Activity /*activity*/) {
      if (stopped_ || (is_starting && taken_[block])) throw NotNeeded();
    });
    Start(member, block);
    is_starting = false;
    WorkFrom(member, block);
    WorkOnWhatIsLeft(member);
  } catch (const NotNeeded&) {
    // The draw is abandoned, or this member's jump was overtaken, as another would be.
  } catch (...) {
    stopped_ = true;
    TakeAllFrom(0);
    const std::lock_guard lock(mutex_);
    thrown_ = std::current_exception();
  }
  const std::lock_guard lock(mutex_);
  has_ended_[member - 1] = true;
  helper_ended_.notify_one();
}

}  // namespace headwater::internal
