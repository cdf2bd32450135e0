#include "server/monitor/monitor.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "core/base/interrupt.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "proto/mapping/audit.h"
#include "proto/mapping/errors.h"
#include "proto/mapping/name_argument.h"
#include "server/monitor/auditor.h"
#include "server/monitor/examiner.h"
#include "server/monitor/health_report.h"
#include "server/monitor/intake.h"
#include "server/monitor/integrity.h"
#include "server/monitor/row_tester.h"
#include "server/monitor/verdict_book.h"
#include "server/monitor/watch.h"

namespace headwater::server {

std::string FailureWarning(const Stream& stream) {
  return absl::StrCat(stream.name, " has failed its tests; for the evidence run `headwater health ",
                      mapping::NameArgument(stream.name), "`");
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

  void ForEachWith(v1::HealthStatus status, absl::string_view prefix, absl::string_view from,
                   absl::FunctionRef<bool(const std::string&)> visit) const {
    const bool failed = status == v1::HEALTH_STATUS_FAILED;
    const auto take = [&](const std::string& name) {
      return absl::StartsWith(name, prefix) && ((!failed && verdicts->Find(name)) || visit(name));
    };
    if (failed) verdicts->ForEachFailed(std::max(prefix, from), take);
    if (status == v1::HEALTH_STATUS_SUSPECT) watches.ForEachSuspect(std::max(prefix, from), take);
  }

  Options options;
  std::unique_ptr<VerdictBook> verdicts;
  WatchTable watches;
  Recomputer recomputer{options.on_machine_fault};
  TableChecker tables{recomputer, queue, options.make_law};
  Examiner examiner{watches, *verdicts, tables, queue, options.false_alarm_budget};
  Intake intake{watches, examiner};
  RowTester rows{watches, examiner, intake, recomputer};
  Auditor auditor{watches, examiner, intake, recomputer, tables, rows};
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
            mapping::NameArgument(stream.name),
            "` shows why, and an operator can add --lift-block")));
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
  const core::ScopedInterruptHook uninterrupted(nullptr);
  const uint64_t variates = served.range.variates;
  parts_->intake.Take(served, {variates * served.sampler.width(), recomputed,
                               variates * served.sampler.positions()});
  parts_->tables.CheckNowAndThen(served);
  return absl::OkStatus();
}

absl::Status Monitor::ObserveRows(const ServedRows& served) {
  if (!parts_->options.enabled || served.range.variates == 0) return parts_->CheckMachine();
  const uint64_t recomputed = parts_->recomputer.Check(served);
  HW_RETURN_IF_ERROR(parts_->CheckMachine());
  const core::ScopedInterruptHook uninterrupted(nullptr);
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
  if (parts_->options.enabled) parts_->auditor.CheckSamples(request, streams, peer, reply);
  HW_RETURN_IF_ERROR(parts_->CheckMachine());
  const core::ScopedInterruptHook uninterrupted(nullptr);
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
  HW_RETURN_IF_ERROR(
      parts_->CheckMachine());  // Or a fault of the last moment would read as a failure.
  return reply;
}

v1::StreamHealth Monitor::Health(const Stream& stream, bool with_history) {
  const std::shared_ptr<Watch> watch = parts_->watches.Find(stream.name);
  const std::shared_ptr<const v1::Verdict> verdict = parts_->verdicts->Find(stream.name);
  return ReportHealth(stream, watch.get(), verdict.get(),
                      {.with_history = with_history, .monitor_off = !enabled()});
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
      .deep_tested_values = parts_->watches.deep_tested_values(),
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

std::vector<std::string> Monitor::Names(v1::HealthStatus status, absl::string_view prefix,
                                        absl::string_view after, size_t limit) const {
  std::vector<std::string> names;
  parts_->ForEachWith(status, prefix, after, [&](const std::string& name) {
    if (names.size() < limit && name != after) names.push_back(name);
    return names.size() < limit;
  });
  return names;
}

uint64_t Monitor::Count(v1::HealthStatus status, absl::string_view prefix) const {
  uint64_t count = 0;
  parts_->ForEachWith(status, prefix, "",
                      [&](const std::string& /*name*/) { return ++count != 0; });
  return count;
}

bool Monitor::enabled() const { return parts_->options.enabled; }

std::string Monitor::fault() const { return parts_->recomputer.fault(); }

}  // namespace headwater::server
