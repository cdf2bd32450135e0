#pragma once

#include <array>
#include <cstddef>
#include <deque>
#include <functional>
#include <optional>
#include <thread>
#include <vector>

#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"

namespace headwater::server {

// The processor time that the calling thread has used.
double ThreadSeconds();

// The most urgent first.
enum class Urgency {
  kConfirmation,
  kSmallWindow,
  kMediumWindow,
  kSmallLawWindow,
  kLargeWindow,
  kLawWindow,
  kRoutine,  // Further work for a stream that has passed its first tests.
};

// Runs tasks on one thread within a share of one core. Unused time is saved, up to a limit, and
// each urgency leaves some of the savings to those before it, so that a new stream is tested at
// once however busy the old ones are. Within an urgency the newest task goes first, but
// routine tasks take turns, or those that renew themselves would keep the others waiting for ever.
class WorkQueue {
 public:
  struct Task {
    Urgency urgency = Urgency::kRoutine;
    size_t bytes = 0;           // That the task keeps alive.
    std::function<bool()> run;  // False to be run again in a second.
    std::function<void()> on_dropped;
  };

  explicit WorkQueue(double share);
  ~WorkQueue();

  // When the queue is full, the oldest of the least urgent tasks are dropped, in this call.
  void Submit(Task task);

 private:
  static constexpr size_t kUrgencies = static_cast<size_t>(Urgency::kRoutine) + 1;

  void Work();
  // Waits for a task that the savings allow. Nothing once the queue is stopping.
  std::optional<Task> Next(double seconds_used);

  const double share_;
  absl::Mutex mutex_;
  absl::CondVar changed_;
  std::array<std::deque<Task>, kUrgencies> tasks_ ABSL_GUARDED_BY(mutex_);
  size_t bytes_ ABSL_GUARDED_BY(mutex_) = 0;
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
  // Only the thread uses these.
  double saved_seconds_;
  double earned_until_;
  std::vector<Task> retries_;
  double retry_at_ = 0;
  std::thread thread_;
};

}  // namespace headwater::server
