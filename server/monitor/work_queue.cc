#include "server/monitor/work_queue.h"

#include <algorithm>
#include <ctime>
#include <utility>

#include "absl/time/time.h"
#include "core/base/interrupt.h"
#include "core/base/locks.h"

namespace headwater::server {
namespace {

// Savings hold what this many seconds earn: 5 s of work at the default share.
constexpr double kSavingPeriod = 100;
// The part of the largest savings that each urgency must leave. Confirmations may borrow.
constexpr std::array kKeptSavings = {-0.5, 0.0, 0.05, 0.1, 0.15, 0.6, 0.7, 0.999, 0.999};
constexpr Urgency kFirstPaced = Urgency::kLargeNewWindow;
constexpr double kLoadPeriod = 0.02;
constexpr double kBusyCores = 0.25;
constexpr size_t kMostQueuedBytes = size_t{64} << 20;
constexpr size_t kOutsizeBytes = kMostQueuedBytes / 4;
constexpr size_t kBytesPerTask = size_t{8} << 10;  // Overstated, so as to bound their number too.

struct QueueIsStopping {};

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
      thread_([this] {
        const core::ScopedInterruptHook hook([this](core::Activity /*activity*/) {
          if (stopping_.load(std::memory_order_relaxed)) throw QueueIsStopping();
        });
        try {
          Work();
        } catch (const QueueIsStopping&) {
          return;
        }
      }) {
  static_assert(kKeptSavings.size() == kUrgencies);
}

WorkQueue::~WorkQueue() {
  {
    const MutexLock lock(mutex_);
    stopping_ = true;
    changed_.Signal();
  }
  thread_.join();
}

void WorkQueue::Account(const Task& task, bool added) {
  if (task.bytes > kOutsizeBytes) {
    has_outsize_task_ = added;
  } else {
    bytes_ = added ? bytes_ + task.bytes : bytes_ - task.bytes;
  }
}

void WorkQueue::Submit(Task task) {
  task.bytes += kBytesPerTask;
  std::vector<Task> dropped;
  {
    const MutexLock lock(mutex_);
    if (task.bytes > kOutsizeBytes && has_outsize_task_) {
      dropped.push_back(std::move(task));
    } else {
      std::deque<Task>& peers = tasks_[static_cast<size_t>(task.urgency)];
      if (peers.empty()) changed_.Signal();
      Account(task, true);
      peers.push_back(std::move(task));
    }
    for (auto least = tasks_.rbegin(); bytes_ > kMostQueuedBytes && least != tasks_.rend();) {
      if (least->empty()) {
        ++least;
        continue;
      }
      Account(least->front(), false);
      dropped.push_back(std::move(least->front()));
      least->pop_front();
    }
  }
  for (const Task& lost : dropped) lost.on_dropped();
}

void WorkQueue::Work() {
  while (std::optional<Task> task = Next()) {
    const double start = ThreadSeconds();
    const Progress progress = task->run();
    const double used = ThreadSeconds() - start;
    const double now = ClockSeconds(CLOCK_MONOTONIC);
    saved_seconds_ -= used;
    if (task->urgency >= kFirstPaced) rest_until_ = now + used / share_ - used;
    if (task->urgency >= Urgency::kRoutine) growth_is_next_ = task->urgency == Urgency::kRoutine;
    if (progress == Progress::kMore) {
      const auto urgency = static_cast<size_t>(task->urgency);
      begun_[urgency] = std::move(task);
    } else if (progress == Progress::kRetry) {
      retries_.push_back(*std::move(task));
      retry_at_ = now + 1;
    } else {
      const MutexLock lock(mutex_);
      Account(*task, false);
    }
  }
}

bool WorkQueue::ServerIsBusy(double now) {
  if (now < load_read_at_ + kLoadPeriod) return busy_;
  const double others = ClockSeconds(CLOCK_PROCESS_CPUTIME_ID) - ThreadSeconds();
  busy_ = others - others_seconds_ > kBusyCores * (now - load_read_at_);
  others_seconds_ = others;
  load_read_at_ = now;
  return busy_;
}

std::optional<WorkQueue::Task> WorkQueue::TakeOf(size_t urgency) {
  if (begun_[urgency]) return std::exchange(begun_[urgency], std::nullopt);
  std::deque<Task>& tasks = tasks_[urgency];
  if (tasks.empty()) return std::nullopt;
  const bool in_order = static_cast<Urgency>(urgency) >= Urgency::kRoutine;
  Task task = std::move(in_order ? tasks.front() : tasks.back());
  in_order ? tasks.pop_front() : tasks.pop_back();
  return task;
}

std::optional<WorkQueue::Task> WorkQueue::Next() {
  const double most_saved = share_ * kSavingPeriod;
  const MutexLock lock(mutex_);
  while (!stopping_) {
    const double now = ClockSeconds(CLOCK_MONOTONIC);
    saved_seconds_ = std::min(most_saved, saved_seconds_ + share_ * (now - earned_until_));
    earned_until_ = now;
    for (; now >= retry_at_ && !retries_.empty(); retries_.pop_back()) {
      tasks_[static_cast<size_t>(retries_.back().urgency)].push_back(std::move(retries_.back()));
    }
    const bool resting = now < rest_until_ && ServerIsBusy(now);
    bool waiting = !retries_.empty();
    for (size_t place = 0; place < kUrgencies; ++place) {
      const bool swapped = growth_is_next_ && place >= kUrgencies - 2;
      const size_t urgency = swapped ? 2 * kUrgencies - 3 - place : place;
      waiting = waiting || begun_[urgency] || !tasks_[urgency].empty();
      if (saved_seconds_ <= kKeptSavings[urgency] * most_saved) continue;
      if (resting && static_cast<Urgency>(urgency) >= kFirstPaced) continue;
      if (std::optional<Task> task = TakeOf(urgency)) return task;
    }
    changed_.WaitWithTimeout(&mutex_, waiting ? absl::Milliseconds(50) : absl::InfiniteDuration());
  }
  return std::nullopt;
}

}  // namespace headwater::server
