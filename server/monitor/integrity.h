// Catches a machine that computes wrong values, as opposed to an engine that gives poor ones.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "core/drawing/caches.h"
#include "server/monitor/served.h"
#include "server/monitor/time_share.h"

namespace headwater::server {

// Draws published values on both paths. INTERNAL if one differs.
absl::Status CheckKnownAnswers();

// What an ordinary draw gave on the scalar path.
struct Redrawn {
  bool StartsWith(std::span<const std::byte> bytes) const;

  core::Sampler sampler;
  std::shared_ptr<const std::string> law;  // Its canonical spec.
  std::vector<std::byte> values;
};

// Computes samples of outgoing values again by the scalar path. Safe to share between threads.
class Recomputer {
 public:
  // `on_fault` is called once, if a value differs.
  explicit Recomputer(std::function<void(const absl::Status&)> on_fault);

  // Each returns the number of values found right, which is 0 while its share of time is used up.
  uint64_t Check(const Served& served);
  uint64_t Check(const ServedRows& served);

  // Enough variates from the row's address to fill `bytes`. Refuses what a draw would.
  absl::StatusOr<Redrawn> Redraw(const core::EnginePtr& engine, const Row& row,
                                 const core::SamplerOptions& options, size_t bytes = 1);
  // `made` came from this machine by another route, so a difference is its fault.
  bool Agrees(const Stream& stream, const Row& row, const Redrawn& redrawn,
              std::span<const std::byte> made);

  void Fault(const std::string& message);
  // What the first fault was; empty if there has been none.
  std::string fault() const;
  bool has_found_fault() const { return has_found_fault_; }
  void Count(uint64_t values) { recomputed_values_ += values; }
  uint64_t recomputed_values() const { return recomputed_values_; }
  // Apart from the draws' own, so that neither a report nor a sample can push their tables out.
  core::Caches& caches() { return caches_; }

 private:
  using Share = TimeShare<200, 1>;

  // Where to start a sample that may start from 0 to `last`.
  uint64_t NextStart(uint64_t last);

  const std::function<void(const absl::Status&)> on_fault_;
  // One for each engine of the catalogue, so that one which seeks slowly takes no checks from the
  // others.
  std::vector<Share> engine_shares_;
  Share row_share_;
  core::Caches caches_{size_t{16} << 20};
  std::atomic<uint64_t> checks_ = 0;
  std::atomic<uint64_t> recomputed_values_ = 0;
  std::atomic<bool> has_found_fault_ = false;
  mutable absl::Mutex mutex_;
  std::string fault_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace headwater::server
