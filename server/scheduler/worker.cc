#include "server/scheduler/worker.h"

#include <pthread.h>

#include <algorithm>
#include <utility>

namespace headwater::server {
namespace {

constexpr Clock::duration kSlice = std::chrono::milliseconds(2);
constexpr Clock::duration kBetweenYields = std::chrono::microseconds(50);
// How often a sleeping job looks whether those with the turns are stuck.
constexpr Clock::duration kLongestSleep = std::chrono::milliseconds(500);

}  // namespace

Worker::Worker(Scheduler& scheduler) : scheduler_(scheduler), thread_([this] { Serve(); }) {}

void Worker::Stop() {
  {
    const Lock lock(scheduler_.mutex_);
    stopping_ = true;
    Wake();
  }
  thread_.join();
}

void Worker::Serve() {
  pthread_setname_np(pthread_self(), "work");
  Lock lock(scheduler_.mutex_);
  while (true) {
    woken_.wait(lock, [this] { return next_ != nullptr || stopping_; });
    if (next_ == nullptr) return;
    RunNext(lock);
    if (next_ == nullptr) scheduler_.idle_.push_back(this);
    scheduler_.Dispatch();
  }
}

void Worker::RunNext(Lock& lock) {
  Job& job = *(job_ = std::exchange(next_, nullptr));
  BeginSlice();
  lock.unlock();
  const bool ended = !job.cancelled_ && Supervise([&job] { job.Run(); });
  lock.lock();
  job_ = nullptr;
  if (!ended && !job.cancelled_) return scheduler_.Requeue(job);
  scheduler_.Retire(job);
  // With no idle thread, it is better to wait for this one than to interrupt another job.
  if (!scheduler_.idle_.empty()) scheduler_.Dispatch();
  lock.unlock();
  job.Finished();
  lock.lock();
}

void Worker::OnPoll(core::Activity activity) {
  InterruptIfTold();
  const Clock::time_point now = Clock::now();
  const bool computing = activity == core::Activity::kComputing;
  if (computing && now < slice_end_) {
    if (now >= next_yield_) GiveWay(now);
    return;
  }
  Lock lock(scheduler_.mutex_);
  InterruptIfTold();
  scheduler_.StepAside(*job_);
  if (job_->restartable_ && !job_->queued_for_slot_ && ReadyJobs::HasProvedCostly(*job_)) {
    scheduler_.ReturnSlot(*job_);
  }
  if (computing) return AwaitTurn(lock);
  job_->state_ = State::kJoined;
  slice_end_ = {};
  scheduler_.Dispatch();
}

void Worker::OnWait() {
  const Lock lock(scheduler_.mutex_);
  InterruptIfTold();
  scheduler_.StepAside(*job_);
  slice_end_ = {};
  if (!scheduler_.TakeSlot(*job_) && job_->restartable_) {
    job_->state_ = State::kWantsSlot;
    Interrupt();
  }
  scheduler_.Dispatch();
}

void Worker::OnRestartable(bool restartable) {
  const Lock lock(scheduler_.mutex_);
  if (!restartable) InterruptIfTold();
  job_->restartable_ = restartable;
  if (!restartable) return;
  scheduler_.ReturnSlot(*job_);
  scheduler_.Dispatch();
}

void Worker::AwaitTurn(Lock& lock) {
  scheduler_.MakeReady(*job_);
  const auto may_go_on = [this] { return job_->state_ != State::kReady || job_->cancelled_; };
  do {
    scheduler_.Dispatch();
  } while (!woken_.wait_for(lock, kLongestSleep, may_go_on));
  InterruptIfTold();
  BeginSlice();
}

void Worker::BeginSlice() {
  const Clock::time_point now = Clock::now();
  slice_end_ = now + kSlice;
  next_yield_ = ReadyJobs::HasProvedCostly(*job_) ? std::min(next_yield_, slice_end_)
                                                  : Clock::time_point::max();
}

// The kernel may leave a thread with a small call waiting behind this one for milliseconds. A low
// priority would cure that too, but would starve this one on a busy machine.
void Worker::GiveWay(Clock::time_point now) {
  std::this_thread::yield();
  const Clock::time_point back = Clock::now();
  next_yield_ = back + std::max(kBetweenYields, (back - now) / 2);
}

void Worker::InterruptIfTold() const {
  if (job_->cancelled_ || job_->evicted_) Interrupt();
}

}  // namespace headwater::server
