#pragma once

#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "absl/strings/string_view.h"
#include "server/scheduler/job.h"
#include "server/scheduler/ready_jobs.h"

namespace headwater::server {

// Runs jobs on a fixed set of threads, of which only as many compute at once as there are cores.
//
// A job keeps its thread between turns, asleep in a poll. When threads run short, the job with
// least to lose is interrupted, and later begins again. A job that waits for the ledger needs a
// slot in place of a turn. There are fewer slots than threads, so a ledger that hangs stops no
// computing. Safe to share between threads.
class Scheduler {
 public:
  struct Options {
    size_t turns = 1;
    size_t slots = 64;                    // Enough writers to share each flush of a disk.
    size_t threads = slots + turns + 14;  // More than slots and turns together.
  };

  explicit Scheduler(const Options& options);
  // Every job must have finished.
  ~Scheduler();

  // Time is shared between owners. An urgent job goes before other new ones.
  void Submit(Job& job, absl::string_view owner, bool urgent = false);
  // For good. A job that is not on a thread finishes on this one.
  void Cancel(Job& job);

 private:
  friend class Worker;
  using State = Job::State;

  // All of these need the mutex.
  void Dispatch();
  Job* Choose(Clock::time_point now);
  Worker* ThreadToSpare() const;
  void MakeReady(Job& job);
  void StepAside(Job& job);
  bool TakeSlot(Job& job);
  void ReturnSlot(Job& job);
  // For a job that has left its thread, and is to begin again.
  void Requeue(Job& job);
  void Retire(Job& job);

  const size_t turns_;
  std::mutex mutex_;
  ReadyJobs ready_;
  std::vector<Job*> running_;
  std::deque<Job*> resting_;
  std::map<ReadyJobs::Place, Job*> wanting_slots_;
  size_t free_slots_;
  std::vector<Worker*> idle_;
  std::vector<std::unique_ptr<Worker>> workers_;
};

}  // namespace headwater::server
