#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/drawing/draw.h"
#include "core/laws/catalogue.h"
#include "headwater/v1/audit.pb.h"
#include "headwater/v1/health.pb.h"
#include "server/ledger/ledger.h"
#include "server/monitor/served.h"

namespace headwater::server {

// What each draw from a failed stream is told.
std::string FailureWarning(const Stream& stream);

// Tests what goes out. Safe to share between threads.
class Monitor {
 public:
  struct Options {
    // The chance that a sound stream is ever failed.
    double false_alarm_budget = 1e-9;
    // The share of one core that deep tests may take.
    double cpu_budget = 0.05;
    // Off only to measure what the monitor costs.
    bool enabled = true;
    // Called once if this machine computes a wrong value; the server then stops serving.
    std::function<void(const absl::Status&)> on_machine_fault = {};
    // Builds a law afresh from its spec. Only a test of a faulty law needs another.
    std::function<absl::StatusOr<core::LawPtr>(absl::string_view)> make_law =
        [](absl::string_view spec) { return core::MakeLaw(spec); };
  };

  struct Totals {
    uint64_t untested = 0;
    uint64_t healthy = 0;
    uint64_t suspect = 0;
    uint64_t failed = 0;
    uint64_t blocked = 0;
    uint64_t screened_values = 0;
    uint64_t deep_tested_values = 0;
    uint64_t recomputed_values = 0;
    uint64_t confirmations = 0;
    uint64_t audited_values = 0;
    uint64_t worker_faults = 0;
    bool machine_fault = false;
  };

  // Checks known answers on this machine and loads the failed verdicts.
  static absl::StatusOr<std::unique_ptr<Monitor>> Start(Ledger& ledger, Options options);
  ~Monitor();

  // Before a draw: the stream's status, or FAILED_PRECONDITION if it is blocked, or UNAVAILABLE
  // after a machine fault.
  absl::StatusOr<v1::HealthStatus> Admit(const Stream& stream);
  // After a draw and before its reply: an error if the values must not be sent. An exception
  // from the thread's core::ScopedInterruptHook may pass through these and Audit, before they
  // have counted the values.
  absl::Status ObservePart(const StreamPtr& stream, const core::Draw& draw, const core::Range& part,
                           std::span<const std::byte> values);
  // Its two cases.
  absl::Status Observe(const Served& served);
  absl::Status ObserveRows(const ServedRows& served);

  // Takes a worker's report. `find` gives each of its streams, or the reason why not.
  absl::StatusOr<v1::AuditResponse> Audit(
      const v1::AuditRequest& request, absl::string_view peer,
      absl::FunctionRef<absl::StatusOr<StreamPtr>(const v1::StreamReport&)> find);

  v1::StreamHealth Health(const Stream& stream, bool with_history);
  absl::StatusOr<v1::StreamHealth> LiftBlock(const Stream& stream);
  Totals totals() const;

  // The failed or the suspect streams whose names start with `prefix`, in order and from memory: up
  // to `limit` of those after `after`.
  std::vector<std::string> Names(v1::HealthStatus status, absl::string_view prefix,
                                 absl::string_view after, size_t limit) const;
  uint64_t Count(v1::HealthStatus status, absl::string_view prefix) const;
  bool enabled() const;
  // What this machine computed wrongly; empty if nothing.
  std::string fault() const;

 private:
  struct Parts;

  explicit Monitor(std::unique_ptr<Parts> parts);

  std::unique_ptr<Parts> parts_;
};

}  // namespace headwater::server
