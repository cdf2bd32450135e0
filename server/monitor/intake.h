#pragma once

#include <atomic>
#include <cstdint>

#include "server/monitor/examiner.h"
#include "server/monitor/served.h"
#include "server/monitor/watch.h"

namespace headwater::server {

// The statistical work on the request path: tells fresh values from rereads, runs the cheap tests
// on them, and refers what is due to the examiner. Safe to share between threads.
class Intake {
 public:
  Intake(WatchTable& watches, Examiner& examiner) : watches_(watches), examiner_(examiner) {}

  // What a draw adds to its stream's counts: nothing, if it only repeats a worker's.
  struct Tally {
    uint64_t served_values = 0;
    uint64_t recomputed_values = 0;
  };
  struct Stretch {
    uint64_t offset = 0;
    uint64_t positions = 0;
  };

  void Take(const Served& served, Tally tally);

  // For positions that gave `values` of no one law, where only the engine can be tested. Returns
  // the longest stretch that is fresh.
  Stretch TakeUnscreened(const std::shared_ptr<Watch>& watch, const StreamPtr& stream,
                         const core::Sampler& sampler, const core::Address& first,
                         uint64_t positions, uint64_t values);
  // For positions that lie all over the stream, and are not remembered. They bring on the engine's
  // windows, which read on from one of them and so cover no served value.
  void TakeScattered(const std::shared_ptr<Watch>& watch, const StreamPtr& stream,
                     const core::Sampler& sampler, uint64_t positions,
                     absl::FunctionRef<core::Address()> one_of_them);

  uint64_t screened_values() const { return screened_values_; }

 private:
  // As ReadRanges::Add, within the bounds on memory.
  uint64_t MarkRead(Watch& watch, const core::Address& first, uint64_t last,
                    absl::FunctionRef<void(uint64_t, uint64_t)> fresh)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(watch.mutex);
  // Returns the first position of the unbroken served run that the draw belongs to.
  uint64_t ScreenFresh(const Served& served, Watch& watch, LawWatch* law)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(watch.mutex);
  // Whether a confirmation must be referred.
  bool Look(const Served& served, Watch& watch, Screen& screen)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(watch.mutex);

  WatchTable& watches_;
  Examiner& examiner_;
  std::atomic<uint64_t> screened_values_ = 0;
};

}  // namespace headwater::server
