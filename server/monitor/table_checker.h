#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <string>

#include "server/monitor/integrity.h"
#include "server/monitor/window.h"
#include "server/monitor/work_queue.h"

namespace headwater::server {

// The vector and the scalar path share a law's table and an engine's state, so comparing them
// cannot show that one of those has been corrupted in memory. This compares with a law or a seed
// that is built afresh, and takes a difference for a fault of the machine. Safe between threads.
class TableChecker {
 public:
  using MakeLaw = std::function<absl::StatusOr<core::LawPtr>(absl::string_view)>;

  TableChecker(Recomputer& recomputer, WorkQueue& queue, MakeLaw make_law);

  absl::StatusOr<core::LawPtr> FreshLaw(absl::string_view spec) const { return make_law_(spec); }

  // Each is false after a fault. They compare at most 2^16 values from `first`, or of each window.
  bool LawIsIntact(const Stream& stream, const core::Sampler& sampler, const std::string& law,
                   const core::Address& first);
  bool SeedIsIntact(const Stream& stream, const Window& window);

  // Queues a check of the draw's law, about once a second.
  void CheckNowAndThen(const Served& served);

 private:
  Recomputer& recomputer_;
  WorkQueue& queue_;
  const MakeLaw make_law_;
  std::atomic<int64_t> next_check_ = INT64_MIN;
};

}  // namespace headwater::server
