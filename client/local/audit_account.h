// What a process has drawn from one stream, and what the server has said of that stream.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/streams/sampler.h"
#include "headwater/v1/audit.pb.h"

namespace headwater::internal {

// What the accounts of one AuditLog share.
struct AuditCommons {
  // Each notice goes to one caller.
  std::vector<std::string> TakeNotices();

  std::atomic<size_t> spec_bytes = 0;  // That wait for a report.
  std::atomic<bool> urgent = false;    // There is a fault or a notice.
  std::mutex mutex;
  absl::Status fault;
  std::vector<std::string> notices;
};

// Comes from AuditLog::Open, which it may outlive. Safe to share between threads, and no call waits
// for the server.
class AuditAccount {
 public:
  // Variates that have been made, of one draw or of many.
  struct Use {
    uint64_t substream = 0;
    uint64_t position = 0;
    uint64_t positions = 0;  // From `position` on; 0 for values drawn by key.
    uint64_t values = 0;
    // The canonical spec, or null if the law or its parameters varied.
    const std::shared_ptr<const std::string>* law = nullptr;
    core::SamplerOptions options = {};
  };

  explicit AuditAccount(std::shared_ptr<AuditCommons> commons) : commons_(std::move(commons)) {}

  // True if Admit would return no error and no warning. It takes no lock.
  bool quiet() const {
    return quiet_.load(std::memory_order_relaxed) &&
           !commons_->urgent.load(std::memory_order_relaxed);
  }
  // Before a draw: its warnings, or FAILED_PRECONDITION if the stream is blocked, or INTERNAL if
  // this machine has computed a wrong value.
  absl::StatusOr<std::vector<std::string>> Admit();
  // Untested until the server has answered.
  v1::HealthStatus health() const { return health_.load(std::memory_order_relaxed); }

  // After a draw. Returns how many samples of it are wanted, which is soon 0 in a loop of small
  // draws. The caller picks them without regard to their values, and may give fewer.
  size_t Record(const Use& use);
  // Where to take a sample, from 0 to `last`.
  uint64_t PickSample(uint64_t last);
  // `values` start with those that a single draw of `spec` gave at the address. A few are kept.
  void Sample(uint64_t substream, uint64_t position, absl::string_view spec,
              const core::SamplerOptions& options, std::span<const std::byte> values);

 private:
  friend class AuditLog;

  struct Run {
    uint64_t substream = 0;
    uint64_t position = 0;
    uint64_t positions = 0;
    uint64_t values = 0;
    std::shared_ptr<const std::string> law = nullptr;
    core::SamplerOptions options = {};
  };

  // Whether a run has taken it.
  bool Place(const Use& use);
  void ForgetLaw(Run& run);
  bool ReserveSpec(size_t bytes);

  // Moves what has been recorded into `report`.
  void Drain(v1::StreamReport& report);
  void Take(const v1::StreamAnswer& answer);

  const std::shared_ptr<AuditCommons> commons_;
  std::atomic<bool> quiet_ = true;
  std::atomic<v1::HealthStatus> health_ = v1::HEALTH_STATUS_UNTESTED;
  std::atomic<uint64_t> picks_ = 0;
  std::atomic<bool> has_news_ = false;
  std::atomic<uint64_t> idle_turns_ = 0;  // Since a draw was last made or refused.

  std::mutex mutex_;
  std::string refusal_;
  std::vector<std::string> warnings_;
  std::vector<Run> runs_;
  std::vector<v1::ValueSample> samples_;
  uint64_t scattered_values_ = 0;
  size_t samples_asked_ = 0;
  uint64_t values_to_skip_ = 0;  // Before the next sample.
};

}  // namespace headwater::internal
