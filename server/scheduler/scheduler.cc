#include "server/scheduler/scheduler.h"

#include <algorithm>
#include <tuple>

#include "server/scheduler/worker.h"

namespace headwater::server {
namespace {

// A job that has not polled for this long may be blocked on one that sleeps, so it loses its turn.
constexpr Clock::duration kLongestTurn = std::chrono::milliseconds(100);
// Keeps a crowd that waits for one result from taking each other's threads without end.
constexpr Clock::duration kRest = std::chrono::milliseconds(100);

}  // namespace

Scheduler::Scheduler(const Options& options) : turns_(options.turns), free_slots_(options.slots) {
  const std::lock_guard lock(mutex_);
  running_.reserve(turns_);
  for (size_t i = 0; i < options.threads; ++i) {
    idle_.push_back(workers_.emplace_back(std::make_unique<Worker>(*this)).get());
  }
}

Scheduler::~Scheduler() {
  for (const auto& worker : workers_) worker->Stop();
}

void Scheduler::Submit(Job& job, absl::string_view owner, bool urgent) {
  const std::lock_guard lock(mutex_);
  ready_.Admit(job, owner, urgent);
  MakeReady(job);
  Dispatch();
}

void Scheduler::Cancel(Job& job) {
  std::unique_lock lock(mutex_);
  job.cancelled_ = true;
  if (job.worker_ != nullptr) return job.worker_->Wake();
  if (job.state_ == State::kIdle) return;
  if (job.state_ == State::kResting) std::erase(resting_, &job);
  if (job.state_ == State::kWantsSlot) wanting_slots_.erase(ReadyJobs::FairPlace(job));
  Retire(job);
  Dispatch();
  lock.unlock();
  job.Finished();
}

void Scheduler::Dispatch() {
  const Clock::time_point now = Clock::now();
  while (!running_.empty() && now - running_.front()->since_ > kLongestTurn) {
    StepAside(*running_.front());
  }
  while (!resting_.empty() && (!idle_.empty() || now - resting_.front()->since_ > kRest)) {
    MakeReady(*resting_.front());
    resting_.pop_front();
  }
  while (running_.size() < turns_) {
    Job* const job = Choose(now);
    if (job == nullptr) return;
    ready_.Take(*job);
    job->state_ = State::kRunning;
    job->since_ = now;
    running_.push_back(job);
    job->worker_->Wake();
  }
}

Job* Scheduler::Choose(Clock::time_point now) {
  Job* const job = ready_.Next();
  if (job == nullptr || job->worker_ != nullptr) return job;
  if (!idle_.empty()) {
    job->worker_ = idle_.back();
    idle_.pop_back();
  } else if (Worker* const spare = ThreadToSpare()) {
    Job& evicted = *spare->job();
    if (evicted.state_ == State::kJoined) {
      evicted.state_ = State::kResting;
      evicted.since_ = now;
    } else {
      StepAside(evicted);
    }
    evicted.evicted_ = true;
    job->worker_ = spare;
  } else {
    // Only a job that has a thread can run.
    Job* least = nullptr;
    for (const auto& worker : workers_) {
      Job* const other = worker->job();
      if (other == nullptr || other->state_ != State::kReady) continue;
      if (least == nullptr || other->standing_.progress < least->standing_.progress) least = other;
    }
    return least;
  }
  job->worker_->Assign(*job);
  return job;
}

Worker* Scheduler::ThreadToSpare() const {
  const auto loss = [](const Worker* worker) {
    const Job& job = *worker->job();
    return std::tuple(job.state_ != State::kJoined, !job.standing_.just_demoted,
                      job.standing_.progress);
  };
  Worker* spare = nullptr;
  for (const auto& worker : workers_) {
    const Job* const job = worker->job();
    if (job == nullptr || !job->restartable_ || job->evicted_) continue;
    const bool sleeps = job->state_ == State::kReady && !ready_.IsAtAHead(*job);
    if (!sleeps && job->state_ != State::kJoined) continue;
    if (spare == nullptr || loss(worker.get()) < loss(spare)) spare = worker.get();
  }
  return spare;
}

void Scheduler::MakeReady(Job& job) {
  job.state_ = State::kReady;
  ready_.Add(job);
}

void Scheduler::StepAside(Job& job) {
  if (job.state_ == State::kReady) ready_.Remove(job);
  if (job.state_ == State::kRunning) {
    std::erase(running_, &job);
    ready_.Charge(job, Clock::now() - job.since_);
  }
  job.state_ = State::kAside;
}

bool Scheduler::TakeSlot(Job& job) {
  if (!job.has_slot_ && free_slots_ > 0) {
    --free_slots_;
    job.has_slot_ = true;
  }
  return job.has_slot_;
}

void Scheduler::ReturnSlot(Job& job) {
  job.queued_for_slot_ = false;
  if (!std::exchange(job.has_slot_, false)) return;
  ++free_slots_;
  if (wanting_slots_.empty()) return;
  Job& next = *wanting_slots_.extract(wanting_slots_.begin()).mapped();
  next.queued_for_slot_ = TakeSlot(next);
  MakeReady(next);
}

void Scheduler::Requeue(Job& job) {
  ReturnSlot(job);
  job.worker_ = nullptr;
  job.evicted_ = false;
  job.standing_.progress = {};
  if (job.state_ == State::kResting) {
    resting_.push_back(&job);
  } else if (job.state_ == State::kWantsSlot && !TakeSlot(job)) {
    wanting_slots_.emplace(ReadyJobs::FairPlace(job), &job);
  } else {
    job.queued_for_slot_ = job.has_slot_;
    MakeReady(job);
  }
}

void Scheduler::Retire(Job& job) {
  StepAside(job);
  ReturnSlot(job);
  ready_.Forget(job);
  job.state_ = State::kIdle;
  job.worker_ = nullptr;
  job.evicted_ = false;
  job.restartable_ = true;
}

}  // namespace headwater::server
