#include "server/monitor/monitor.h"

#include <utility>
#include <vector>

#include "core/base/status.h"
#include "core/base/text.h"
#include "proto/mapping/audit.h"
#include "proto/mapping/errors.h"
#include "server/monitor/auditor.h"
#include "server/monitor/examiner.h"
#include "server/monitor/intake.h"
#include "server/monitor/integrity.h"
#include "server/monitor/row_tester.h"
#include "server/monitor/verdict_book.h"
#include "server/monitor/watch.h"

namespace headwater::server {
namespace {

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

std::string FailureWarning(const Stream& stream) {
  return absl::StrCat(stream.name, " has failed its tests; for the evidence run `headwater health ",
                      stream.name, "`");
}

struct Monitor::Parts {
  Parts(Options settings, std::unique_ptr<VerdictBook> book)
      : options(std::move(settings)), verdicts(std::move(book)) {}

  absl::Status CheckMachine() const {
    if (!recomputer.has_found_fault()) return absl::OkStatus();
    return mapping::Because(
        v1::ERROR_REASON_MACHINE_FAULT,
        absl::UnavailableError(
            "this server computed a wrong value and has stopped serving; use another replica"));
  }

  Options options;
  std::unique_ptr<VerdictBook> verdicts;
  WatchTable watches;
  Examiner examiner{watches, *verdicts, queue, options.false_alarm_budget};
  Intake intake{watches, examiner};
  Recomputer recomputer{options.on_machine_fault};
  RowTester rows{watches, examiner, intake, recomputer};
  Auditor auditor{watches, examiner, intake, recomputer, rows};
  WorkQueue queue{options.cpu_budget};  // Last, so that its thread ends first.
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
  HW_RETURN_IF_ERROR(parts_->CheckMachine());
  if (const auto verdict = parts_->verdicts->Find(stream.name)) {
    if (!stream.blocks_on_failure || verdict->block_lifted()) return v1::HEALTH_STATUS_FAILED;
    return mapping::Because(
        v1::ERROR_REASON_STREAM_BLOCKED,
        absl::FailedPreconditionError(absl::StrCat(
            "stream: ", stream.name, " is blocked because it failed its tests; `headwater health ",
            stream.name, "` shows why, and an operator can add --lift-block")));
  }
  const auto watch = parts_->watches.Find(stream.name);
  return watch ? watch->status.load() : v1::HEALTH_STATUS_UNTESTED;
}

absl::Status Monitor::ObservePart(const StreamPtr& stream, const core::Draw& draw,
                                  const core::Range& part, std::span<const std::byte> values) {
  // A huge variate is taken as a row, of which only the start is made again.
  if (!draw.has_columns() && !draw.has_key() && !draw.sampler().is_huge()) {
    return Observe({stream, draw.sampler(), draw.law(), part, values});
  }
  const auto row_at = [&](uint64_t index) -> absl::StatusOr<Row> {
    const uint64_t variate = draw.made() - part.variates + index;
    HW_ASSIGN_OR_RETURN(std::string spec, mapping::SpecOf(draw, variate));
    return Row{draw.AddressOf(variate), std::move(spec)};
  };
  return ObserveRows({stream, draw.sampler(), part, draw.has_key(), values, row_at});
}

absl::Status Monitor::Observe(const Served& served) {
  if (!parts_->options.enabled || served.range.variates == 0) return parts_->CheckMachine();
  const uint64_t recomputed = parts_->recomputer.Check(served);
  HW_RETURN_IF_ERROR(parts_->CheckMachine());
  parts_->intake.Take(served, {served.range.variates * served.sampler.width(), recomputed});
  return absl::OkStatus();
}

absl::Status Monitor::ObserveRows(const ServedRows& served) {
  if (!parts_->options.enabled || served.range.variates == 0) return parts_->CheckMachine();
  const uint64_t recomputed = parts_->recomputer.Check(served);
  HW_RETURN_IF_ERROR(parts_->CheckMachine());
  parts_->rows.Take(served, recomputed);
  return absl::OkStatus();
}

absl::StatusOr<v1::AuditResponse> Monitor::Audit(
    const v1::AuditRequest& request, absl::string_view peer,
    absl::FunctionRef<absl::StatusOr<StreamPtr>(const v1::StreamReport&)> find) {
  HW_RETURN_IF_ERROR(CheckAuditLimits(request));
  HW_RETURN_IF_ERROR(parts_->CheckMachine());
  v1::AuditResponse reply;
  std::vector<StreamPtr> streams;
  for (const v1::StreamReport& report : request.streams()) {
    const absl::StatusOr<StreamPtr> stream = find(report);
    // The worker sends the report again, so none of it may have been counted.
    if (absl::IsUnavailable(stream.status())) return stream.status();
    streams.push_back(stream.value_or(nullptr));
    v1::StreamAnswer& answer = *reply.add_streams();
    answer.set_stream(report.stream());
    answer.set_fingerprint(report.fingerprint());
    answer.set_not_audited(std::string(stream.status().message()));
  }
  for (int i = 0; i < request.streams_size(); ++i) {
    if (streams[i] == nullptr) continue;
    if (parts_->options.enabled) parts_->auditor.Take(streams[i], request.streams(i));
    v1::StreamAnswer& answer = *reply.mutable_streams(i);
    const absl::StatusOr<v1::HealthStatus> health = Admit(*streams[i]);
    answer.set_health(health.value_or(v1::HEALTH_STATUS_FAILED));
    answer.set_refusal(std::string(health.status().message()));
    if (answer.health() == v1::HEALTH_STATUS_FAILED)
      answer.add_warnings(FailureWarning(*streams[i]));
  }
  if (parts_->options.enabled) parts_->auditor.CheckSamples(request, streams, peer, reply);
  HW_RETURN_IF_ERROR(parts_->CheckMachine());
  return reply;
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
    health.set_audited_values(watch->audited_values);
    if (watch->audited_values != 0) {
      health.add_notes(absl::StrCat(
          "workers computed and reported ", watch->audited_values, " of the served values; the ",
          "server tests as many of them as it has time to compute again"));
    }
    if (watch->has_rows) {
      health.add_notes(
          "values drawn by key, or with parameters that vary, are screened by a sample, each "
          "through its own law's CDF");
    }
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
  Totals totals{
      .failed = counts.failed,
      .blocked = counts.blocked,
      .screened_values = parts_->intake.screened_values() + parts_->rows.screened_values(),
      .deep_tested_values = parts_->examiner.deep_tested_values(),
      .recomputed_values = parts_->recomputer.recomputed_values(),
      .confirmations = parts_->examiner.confirmations(),
      .audited_values = parts_->auditor.audited_values(),
      .worker_faults = parts_->auditor.worker_faults(),
      .machine_fault = parts_->recomputer.has_found_fault()};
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
