#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "core/streams/sampler.h"
#include "headwater/v1/health.pb.h"
#include "server/ledger/ledger.h"
#include "server/registry/stream.h"

namespace headwater::server {

// Values that are about to be sent.
struct Served {
  const StreamPtr& stream;
  const core::Sampler& sampler;
  const std::shared_ptr<const std::string>& law;  // Its canonical spec.
  core::Range range;
  std::span<const std::byte> values;
};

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
    bool machine_fault = false;
  };

  // Checks known answers on this machine and loads the failed verdicts.
  static absl::StatusOr<std::unique_ptr<Monitor>> Start(Ledger& ledger, Options options);
  ~Monitor();

  // Before a draw: the stream's status, or FAILED_PRECONDITION if it is blocked, or UNAVAILABLE
  // after a machine fault.
  absl::StatusOr<v1::HealthStatus> Admit(const Stream& stream);
  // After a draw and before its reply: an error if the values must not be sent.
  absl::Status Observe(const Served& served);

  v1::StreamHealth Health(const Stream& stream, bool with_history);
  absl::StatusOr<v1::StreamHealth> LiftBlock(const Stream& stream);
  Totals totals() const;

 private:
  struct Parts;

  explicit Monitor(std::unique_ptr<Parts> parts);

  std::unique_ptr<Parts> parts_;
};

}  // namespace headwater::server
