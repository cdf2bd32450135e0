#include "server/monitor/monitor.h"

#include <spdlog/spdlog.h>

#include <atomic>
#include <utility>

#include "core/base/status.h"
#include "core/base/text.h"
#include "server/monitor/examiner.h"
#include "server/monitor/intake.h"
#include "server/monitor/integrity.h"
#include "server/monitor/verdict_book.h"
#include "server/monitor/watch.h"

namespace headwater::server {
namespace {

absl::Status MachineFaultStatus() {
  return absl::UnavailableError(
      "this server computed a wrong value and has stopped serving; use another replica");
}

void AddEngineNotes(const core::EngineTraits& engine, v1::StreamHealth& health) {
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

struct Monitor::Parts {
  Parts(Options settings, std::unique_ptr<VerdictBook> book)
      : options(std::move(settings)), verdicts(std::move(book)) {}

  Options options;
  std::unique_ptr<VerdictBook> verdicts;
  WatchTable watches;
  Examiner examiner{watches, *verdicts, options.false_alarm_budget, options.cpu_budget};
  Intake intake{watches, examiner};
  Recomputer recomputer;
  std::atomic<bool> machine_fault = false;
  std::atomic<uint64_t> recomputed_values = 0;
};

absl::StatusOr<std::unique_ptr<Monitor>> Monitor::Start(Ledger& ledger, Options options) {
  if (!(options.false_alarm_budget >= 1e-30 && options.false_alarm_budget <= 0.5)) {
    return core::Invalid("false-alarm-budget", "must be from 1e-30 to 0.5; got ",
                         core::Shortest(options.false_alarm_budget));
  }
  if (!(options.cpu_budget >= 0 && options.cpu_budget <= 1)) {
    return core::Invalid("monitor-cpu", "must be from 0 to 1; got ",
                         core::Shortest(options.cpu_budget));
  }
  HW_RETURN_IF_ERROR(CheckKnownAnswers());
  HW_ASSIGN_OR_RETURN(std::unique_ptr<VerdictBook> verdicts, VerdictBook::Open(ledger));
  auto parts = std::make_unique<Parts>(std::move(options), std::move(verdicts));
  return std::unique_ptr<Monitor>(new Monitor(std::move(parts)));
}

Monitor::Monitor(std::unique_ptr<Parts> parts) : parts_(std::move(parts)) {}

Monitor::~Monitor() = default;

absl::StatusOr<v1::HealthStatus> Monitor::Admit(const Stream& stream) {
  if (parts_->machine_fault) return MachineFaultStatus();
  if (const auto verdict = parts_->verdicts->Find(stream.name)) {
    if (!stream.blocks_on_failure || verdict->block_lifted()) return v1::HEALTH_STATUS_FAILED;
    return absl::FailedPreconditionError(absl::StrCat(
        "stream: ", stream.name, " is blocked because it failed its tests; `headwater health ",
        stream.name, "` shows why, and an operator can add --lift-block"));
  }
  const auto watch = parts_->watches.Find(stream.name);
  return watch ? watch->status.load() : v1::HEALTH_STATUS_UNTESTED;
}

absl::Status Monitor::Observe(const Served& served) {
  if (parts_->machine_fault) return MachineFaultStatus();
  if (!parts_->options.enabled || served.range.variates == 0) return absl::OkStatus();
  const absl::StatusOr<uint64_t> recomputed =
      parts_->recomputer.Check(*served.stream, served.sampler, served.range, served.values);
  if (!recomputed.ok()) {
    if (!parts_->machine_fault.exchange(true)) {
      spdlog::critical("{}", std::string(recomputed.status().message()));
      if (parts_->options.on_machine_fault) parts_->options.on_machine_fault(recomputed.status());
    }
    return MachineFaultStatus();
  }
  if (*recomputed != 0) parts_->recomputed_values += *recomputed;
  parts_->intake.Take(served, *recomputed);
  return absl::OkStatus();
}

v1::StreamHealth Monitor::Health(const Stream& stream, bool with_history) {
  v1::StreamHealth health;
  health.set_stream(stream.name);
  health.set_status(v1::HEALTH_STATUS_UNTESTED);
  std::vector<WindowRecord> history;
  if (const auto watch = parts_->watches.Find(stream.name)) {
    const absl::MutexLock lock(&watch->mutex);
    health.set_status(watch->status);
    if (watch->suspicion) *health.add_evidence() = *watch->suspicion;
    health.set_served_values(watch->served_values);
    health.set_screened_values(watch->screened_values);
    health.set_deep_tested_values(watch->deep_tested_values);
    health.set_recomputed_values(watch->recomputed_values);
    health.set_confirmations(watch->confirmations);
    if (with_history) history = watch->history;
  }
  for (const WindowRecord& record : history) {
    for (const auto& [label, statistic, p_value, p_bound] : record.results) {
      const statistics::Result result{.test = label->first,
                                      .variant = label->second,
                                      .statistic = statistic,
                                      .p_value = p_value,
                                      .p_bound = p_bound};
      *health.add_history() = MakeEvidence(stream, record.window, result,
                                           parts_->examiner.suspicion_level(), record.time);
    }
  }
  AddEngineNotes(stream.seed.engine()->traits(), health);
  if (const auto verdict = parts_->verdicts->Find(stream.name)) {
    health.set_status(v1::HEALTH_STATUS_FAILED);
    health.set_blocked(stream.blocks_on_failure && !verdict->block_lifted());
    *health.mutable_evidence() = verdict->evidence();
  }
  return health;
}

absl::StatusOr<v1::StreamHealth> Monitor::LiftBlock(const Stream& stream) {
  HW_RETURN_IF_ERROR(parts_->verdicts->LiftBlock(stream));
  return Health(stream, false);
}

Monitor::Totals Monitor::totals() const {
  const VerdictBook::Counts counts = parts_->verdicts->counts();
  Totals totals{.failed = counts.failed,
                .blocked = counts.blocked,
                .screened_values = parts_->intake.screened_values(),
                .deep_tested_values = parts_->examiner.deep_tested_values(),
                .recomputed_values = parts_->recomputed_values,
                .confirmations = parts_->examiner.confirmations(),
                .machine_fault = parts_->machine_fault};
  parts_->watches.ForEach([&](const std::string& name, const Watch& watch) {
    if (parts_->verdicts->Find(name)) return;
    const v1::HealthStatus status = watch.status;
    ++(status == v1::HEALTH_STATUS_HEALTHY   ? totals.healthy
       : status == v1::HEALTH_STATUS_SUSPECT ? totals.suspect
                                             : totals.untested);
  });
  return totals;
}

}  // namespace headwater::server
