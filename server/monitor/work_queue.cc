#include "server/monitor/work_queue.h"

#include <algorithm>
#include <ctime>
#include <utility>

namespace headwater::server {
namespace {

// Savings hold what this many seconds earn: 5 s of work at the default share.
constexpr double kSavingPeriod = 100;
// The part of the largest savings that each urgency must leave. Confirmations may borrow.
constexpr std::array kKeptSavings = {-0.5, 0.0, 0.1, 0.2, 0.3, 0.8, 0.999};
constexpr size_t kMostQueuedBytes = size_t{64} << 20;
constexpr size_t kBytesPerTask = size_t{8} << 10;  // Overstated, so as to bound their number too.

double ClockSeconds(clockid_t clock) {
  timespec now{};
  clock_gettime(clock, &now);
  return absl::ToDoubleSeconds(absl::DurationFromTimespec(now));
}

}  // namespace

double ThreadSeconds() { return ClockSeconds(CLOCK_THREAD_CPUTIME_ID); }

WorkQueue::WorkQueue(double share)
    : share_(share),
      saved_seconds_(share * kSavingPeriod),
      earned_until_(ClockSeconds(CLOCK_MONOTONIC)),
      thread_([this] { Work(); }) {
  static_assert(kKeptSavings.size() == kUrgencies);
}

WorkQueue::~WorkQueue() {
  {
    const absl::MutexLock lock(&mutex_);
    stopping_ = true;
    changed_.Signal();
  }
  thread_.join();
}

void WorkQueue::Submit(Task task) {
  // However large its law, a task can be queued.
  task.bytes = std::min(task.bytes + kBytesPerTask, kMostQueuedBytes / 4);
  std::vector<Task> dropped;
  {
    const absl::MutexLock lock(&mutex_);
    std::deque<Task>& peers = tasks_[static_cast<size_t>(task.urgency)];
    if (peers.empty()) changed_.Signal();
    bytes_ += task.bytes;
    peers.push_back(std::move(task));
    for (auto least = tasks_.rbegin(); bytes_ > kMostQueuedBytes;) {
      if (least->empty()) {
        ++least;
        continue;
      }
      bytes_ -= least->front().bytes;
      dropped.push_back(std::move(least->front()));
      least->pop_front();
    }
  }
  for (const Task& lost : dropped) lost.on_dropped();
}

void WorkQueue::Work() {
  double used = 0;
  while (std::optional<Task> task = Next(used)) {
    const double start = ThreadSeconds();
    if (!task->run()) {
      retries_.push_back(*std::move(task));
      retry_at_ = ClockSeconds(CLOCK_MONOTONIC) + 1;
    }
    used = ThreadSeconds() - start;
  }
}

std::optional<WorkQueue::Task> WorkQueue::Next(double seconds_used) {
  const double most_saved = share_ * kSavingPeriod;
  saved_seconds_ -= seconds_used;
  const absl::MutexLock lock(&mutex_);
  while (!stopping_) {
    const double now = ClockSeconds(CLOCK_MONOTONIC);
    saved_seconds_ = std::min(most_saved, saved_seconds_ + share_ * (now - earned_until_));
    earned_until_ = now;
    for (; now >= retry_at_ && !retries_.empty(); retries_.pop_back()) {
      bytes_ += retries_.back().bytes;
      tasks_[static_cast<size_t>(retries_.back().urgency)].push_back(std::move(retries_.back()));
    }
    bool waiting = !retries_.empty();
    for (size_t urgency = 0; urgency < kUrgencies; ++urgency) {
      std::deque<Task>& tasks = tasks_[urgency];
      waiting = waiting || !tasks.empty();
      if (tasks.empty() || saved_seconds_ <= kKeptSavings[urgency] * most_saved) continue;
      const bool in_turn = static_cast<Urgency>(urgency) == Urgency::kRoutine;
      Task task = std::move(in_turn ? tasks.front() : tasks.back());
      in_turn ? tasks.pop_front() : tasks.pop_back();
      bytes_ -= task.bytes;
      return task;
    }
    changed_.WaitWithTimeout(&mutex_, waiting ? absl::Milliseconds(50) : absl::InfiniteDuration());
  }
  return std::nullopt;
}

}  // namespace headwater::server
