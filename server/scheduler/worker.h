#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "server/scheduler/checkpoints.h"
#include "server/scheduler/scheduler.h"

namespace headwater::server {

// One of a Scheduler's threads, and its job's side of taking turns.
class Worker final : private Supervisor {
 public:
  explicit Worker(Scheduler& scheduler);
  void Stop();

  // These need the scheduler's mutex.
  Job* job() const { return job_; }
  // The thread begins this job once it has left any other.
  void Assign(Job& job) { next_ = &job; }
  void Wake() { woken_.notify_one(); }

 private:
  using State = Job::State;
  using Lock = std::unique_lock<std::mutex>;

  void Serve();
  void RunNext(Lock& lock);
  void AwaitTurn(Lock& lock);
  void BeginSlice();
  void GiveWay(Clock::time_point now);
  void InterruptIfTold() const;

  void OnPoll(core::Activity activity) override;
  void OnWait() override;
  void OnLongWork() override {}
  void OnRestartable(bool restartable) override;

  Scheduler& scheduler_;
  std::condition_variable woken_;
  Job* job_ = nullptr;
  Job* next_ = nullptr;
  bool stopping_ = false;
  // The thread's own.
  Clock::time_point slice_end_;
  Clock::time_point next_yield_;
  std::thread thread_;
};

}  // namespace headwater::server
