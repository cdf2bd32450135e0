#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <deque>
#include <functional>
#include <optional>
#include <thread>
#include <vector>

#include "absl/synchronization/mutex.h"

namespace headwater::server {

// The processor time that the calling thread has used.
double ThreadSeconds();

// The most urgent first. A window is new if its engine has not yet passed one of that size here.
enum class Urgency {
  kConfirmation,
  kSmallWindow,  // A stream's first, or a new one of up to 2^18 values.
  kSmallLawWindow,
  kLargeNewWindow,
  kHugeNewWindow,
  kMediumWindow,
  kLaterWindow,
  kRoutine,  // Further work for a stream that has passed its first tests.
  kGrowth,   // Its long windows, which take turns with that.
};

// Runs tasks on one thread within a share of one core. Unused time is saved, up to a limit, and
// each urgency leaves some of the savings to those before it, so that a new stream is tested at
// once however busy the old ones are. While the server is busy, only the first three urgencies
// spend faster than the share earns. Within an urgency the newest task goes first, but the last two
// go in order, or tasks that renew themselves would keep the others waiting for ever.
class WorkQueue {
 public:
  enum class Progress {
    kDone,
    kMore,   // Its next turn comes before any other task of its urgency is begun.
    kRetry,  // It is run again in a second.
  };

  struct Task {
    Urgency urgency = Urgency::kRoutine;
    size_t bytes = 0;  // That the task keeps alive while it waits.
    std::function<Progress()> run;
    std::function<void()> on_dropped;
  };

  explicit WorkQueue(double share);
  // Abandons the running task at its next core::Poll.
  ~WorkQueue();

  // The queue holds 64 MB, and beside that one task of over 16 MB. When it is full, the oldest of
  // the least urgent tasks are dropped, in this call.
  void Submit(Task task);

 private:
  static constexpr size_t kUrgencies = static_cast<size_t>(Urgency::kGrowth) + 1;

  void Work();
  // Waits for a task that the savings allow. Nothing once the queue is stopping.
  std::optional<Task> Next();
  std::optional<Task> TakeOf(size_t urgency) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Account(const Task& task, bool added) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Whether the process's other threads have lately used a good part of a core.
  bool ServerIsBusy(double now);

  const double share_;
  absl::Mutex mutex_;
  absl::CondVar changed_;
  std::array<std::deque<Task>, kUrgencies> tasks_ ABSL_GUARDED_BY(mutex_);
  size_t bytes_ ABSL_GUARDED_BY(mutex_) = 0;  // A task counts until it is done.
  bool has_outsize_task_ ABSL_GUARDED_BY(mutex_) = false;
  std::atomic<bool> stopping_ = false;
  // Only the thread uses these.
  double saved_seconds_;
  double earned_until_;
  std::array<std::optional<Task>, kUrgencies> begun_;
  std::vector<Task> retries_;
  double retry_at_ = 0;
  bool growth_is_next_ = false;
  double rest_until_ = 0;
  double load_read_at_ = 0;
  double others_seconds_ = 0;
  bool busy_ = false;
  std::thread thread_;
};

}  // namespace headwater::server
