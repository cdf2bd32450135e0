#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <span>

#include "headwater/v1/audit.pb.h"
#include "server/monitor/row_tester.h"

namespace headwater::server {

// INVALID_ARGUMENT, naming the field, for a report beyond the contract's limits.
absl::Status CheckAuditLimits(const v1::AuditRequest& request);

// Takes the reports of workers that compute their own values. It believes a report only as to where
// to look: every value that is tested is computed here. Safe to share between threads.
class Auditor {
 public:
  Auditor(WatchTable& watches, Examiner& examiner, Intake& intake, Recomputer& recomputer,
          TableChecker& tables, RowTester& rows)
      : watches_(watches),
        examiner_(examiner),
        intake_(intake),
        recomputer_(recomputer),
        tables_(tables),
        rows_(rows) {}

  // Counts a report, and queues its ranges and rows for their tests.
  void Take(const StreamPtr& stream, const v1::StreamReport& report);

  // Compares as many samples as time allows, and fills in `fault` and `checked_samples`. `streams`
  // has an entry for each of the request's, which is null if that one is not audited.
  void CheckSamples(const v1::AuditRequest& request, std::span<const StreamPtr> streams,
                    absl::string_view peer, v1::AuditResponse& reply);

  uint64_t audited_values() const { return audited_values_; }
  uint64_t worker_faults() const { return worker_faults_; }

 private:
  enum class Outcome { kPassedOver, kSame, kDifferent };

  Outcome Compare(const Stream& stream, const v1::ValueSample& sample);
  void Replay(const StreamPtr& stream, const v1::StreamReport& report);
  // False if this server cannot draw the range's law there.
  bool ReplayLaw(const StreamPtr& stream, const v1::UsedRange& range, double deadline);

  WatchTable& watches_;
  Examiner& examiner_;
  Intake& intake_;
  Recomputer& recomputer_;
  TableChecker& tables_;
  RowTester& rows_;
  // By connection, so that one worker's costly samples leave time for most others'.
  std::array<TimeShare<100, 20>, 4> lanes_;
  std::atomic<uint64_t> checks_ = 0;
  std::atomic<uint64_t> audited_values_ = 0;
  std::atomic<uint64_t> worker_faults_ = 0;
  std::atomic<int64_t> next_logged_fault_ = INT64_MIN;
};

}  // namespace headwater::server
