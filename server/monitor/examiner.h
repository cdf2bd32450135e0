#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "core/statistics/engine_windows.h"
#include "server/monitor/job.h"
#include "server/monitor/law_confirmation.h"
#include "server/monitor/schedule.h"
#include "server/monitor/table_checker.h"
#include "server/monitor/verdict_book.h"
#include "server/monitor/work_queue.h"

namespace headwater::server {

// Runs the deep tests off the request path, and acts on their results: it fails a stream, or
// suspects it and checks further. Safe to share between threads.
class Examiner {
 public:
  Examiner(WatchTable& watches, VerdictBook& verdicts, TableChecker& tables, WorkQueue& queue,
           double false_alarm_budget);

  // The caller of these three holds no watch's mutex.
  void Submit(TestJob job);
  // Makes the stream suspect of the job's subject, and checks that.
  void Suspect(const TestJob& job, const Window& window, Finding finding);
  // Checks the open suspicion of the job's subject, unless its check is on its way.
  void Confirm(TestJob job);

  // For `results` that raised no suspicion.
  void NotePassed(const Stream& stream, Watch& watch, size_t results)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(watch.mutex);

  // Queues other work for a stream, unless it has no room. `waiting` counts that kind of work.
  static bool HasRoom(const std::atomic<uint8_t>& waiting) { return waiting < kMostDeferred; }
  void Defer(const std::shared_ptr<Watch>& watch, std::atomic<uint8_t> Watch::*waiting,
             Urgency urgency, size_t bytes, std::function<void()> work);

  // Notes the results of a pool of rows that ends with `last`, and tells whether they give doubt.
  // No engine's window has covered the keyed rows.
  bool RecordRows(const TestJob& last, uint64_t rows, uint64_t keyed_rows,
                  std::vector<statistics::Result> results);

  uint64_t confirmations() const { return confirmations_; }

 private:
  static constexpr uint8_t kMostDeferred = 8;

  struct Run {
    Run(TestJob due, Urgency as) : job(std::move(due)), urgency(as) {}

    TestJob job;
    Urgency urgency;
    std::optional<statistics::WindowTest> test;  // Once it is begun.
  };

  WorkQueue::Progress TakeTurn(Run& run);
  bool IsMoot(const TestJob& job) const;
  TestedWindow TestLaw(const TestJob& job) const;
  // False while the ledger is down.
  bool RunLawConfirmation(const TestJob& job);

  // Null unless a result is at or below the level of suspicion.
  static const statistics::Result* DoubtIn(const TestedWindow& tested);
  void Conclude(const TestJob& job, const TestedWindow& tested, std::optional<double> threshold);
  // False if the machine is to blame.
  bool Fail(const TestJob& job, const TestedWindow& tested, double threshold);
  void ContinueConfirmation(TestJob job, const TestedWindow& tested);
  void Settle(const TestJob& job, v1::Suspicion::Outcome outcome);
  void ClimbOn(TestJob job, const Window& done);

  WatchTable& watches_;
  VerdictBook& verdicts_;
  TableChecker& tables_;
  WorkQueue& queue_;
  const double false_alarm_budget_;
  Priorities priorities_;
  std::atomic<uint64_t> confirmations_ = 0;
};

}  // namespace headwater::server
