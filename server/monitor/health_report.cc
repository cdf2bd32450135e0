#include "server/monitor/health_report.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/base/locks.h"
#include "server/monitor/explanation.h"

namespace headwater::server {
namespace {

void AddCounts(const Watch& watch, v1::StreamHealth& health)
    ABSL_EXCLUSIVE_LOCKS_REQUIRED(watch.mutex) {
  health.set_status(watch.status);
  health.set_served_values(watch.served_values);
  health.set_audited_values(watch.audited_values);
  health.set_screened_values(watch.screened_values);
  health.set_deep_tested_values(watch.deep_tested_values);
  health.set_recomputed_values(watch.recomputed_values);
  health.set_largest_window(watch.largest_window);
  health.set_read_ahead_values(watch.read_ahead_positions);
  health.set_waiting_tests(watch.waiting_jobs + watch.waiting_samples + watch.waiting_reports);
  health.set_pair_tests(watch.pair_tests);
  health.set_confirmations(watch.confirmations);
  health.set_suspicions_raised(watch.suspicions.raised());
  health.set_suspicions_cleared(watch.suspicions.cleared());
}

void AddNotes(const core::EngineTraits& engine, bool has_rows, v1::StreamHealth& health) {
  if (health.audited_values() != 0) {
    health.add_notes(absl::StrCat("workers computed and reported ", health.audited_values(),
                                  " of the served values; the ",
                                  "server tests as many of them as it has time to compute again"));
  }
  if (has_rows) {
    health.add_notes(
        "values drawn by key, or with parameters that vary, are screened by a sample, each "
        "through its own law's CDF");
  }
  if (engine.linear_over_gf2) {
    health.add_notes(
        "the engine is linear over GF(2), so it fails the linear complexity and matrix rank tests "
        "by design; these do not fail its streams");
  }
  if (engine.dimension != 0) {
    health.add_notes("quasi-random points are not independent, so only their strata are checked");
  }
}

}  // namespace

v1::StreamHealth ReportHealth(const Stream& stream, Watch* watch, const v1::Verdict* verdict,
                              const ReportOptions& options) {
  v1::StreamHealth health;
  health.set_stream(stream.name);
  health.set_status(v1::HEALTH_STATUS_UNTESTED);
  health.set_monitor_off(options.monitor_off);
  std::vector<WindowRecord> history;
  Suspicions suspicions;
  if (watch != nullptr) {
    const MutexLock lock(watch->mutex);
    AddCounts(*watch, health);
    suspicions = watch->suspicions;
    if (options.with_history) history = watch->history;
  }
  AddNotes(stream.seed.engine()->traits(), watch != nullptr && watch->has_rows, health);
  for (const WindowRecord& record : history) {
    for (const Finding& finding : record.findings) {
      *health.add_history() = MakeEvidence(stream, record.window, finding, kSuspicionLevel,
                                           record.time, kLongestSeedInHistory);
    }
  }

  const bool recurring = suspicions.in_a_row() >= Suspicions::kRecurring;
  bool undecided = false;
  for (const Suspicion& suspicion : suspicions.latest()) {
    const v1::Evidence evidence =
        MakeEvidence(stream, suspicion.window, suspicion.finding, kSuspicionLevel, suspicion.time);
    if (recurring || !suspicion.IsSettled()) *health.add_evidence() = evidence;
    undecided = undecided || suspicion.outcome == v1::Suspicion::OUTCOME_UNDECIDED;
    if (!options.with_history) continue;
    v1::Suspicion& shown = *health.add_suspicions();
    *shown.mutable_evidence() = evidence;
    // The stream may have been failed by another window, or another replica, before this check ran.
    const bool overtaken = verdict != nullptr && !suspicion.IsSettled();
    shown.set_outcome(overtaken ? v1::Suspicion::OUTCOME_CONFIRMED : suspicion.outcome);
    shown.set_checked_values(suspicion.checked_values);
  }
  std::reverse(health.mutable_evidence()->begin(), health.mutable_evidence()->end());

  if (verdict != nullptr) {
    health.set_status(v1::HEALTH_STATUS_FAILED);
    health.set_blocked(stream.blocks_on_failure && !verdict->block_lifted());
    *health.mutable_evidence() = verdict->evidence();
    for (v1::Evidence& stored : *health.mutable_evidence()) SpellOutSeed(stream, stored);
  }
  Explain(stream, recurring, undecided, health);
  return health;
}

}  // namespace headwater::server
