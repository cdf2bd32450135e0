#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <vector>

#include "server/monitor/examiner.h"
#include "server/monitor/schedule.h"
#include "server/monitor/served.h"
#include "server/monitor/watch.h"

namespace headwater::server {

// The statistical work on the request path: tells fresh values from rereads, runs the cheap tests
// on them, and gives what is due to the examiner. Safe to share between threads.
class Intake {
 public:
  Intake(WatchTable& watches, Examiner& examiner) : watches_(watches), examiner_(examiner) {}

  // What a draw adds to its stream's counts: nothing, if it only repeats a worker's.
  struct Tally {
    uint64_t served_values = 0;
    uint64_t recomputed_values = 0;
    uint64_t used_positions = 0;
  };
  struct Stretch {
    uint64_t offset = 0;
    uint64_t positions = 0;
  };

  void Take(const Served& served, Tally tally);

  // For positions that gave `values` of no one law, where only the engine can be tested. Returns
  // the longest stretch that is fresh.
  Stretch TakeUnscreened(const StreamPtr& stream, const core::EnginePtr& engine,
                         const core::Address& first, uint64_t positions, uint64_t values,
                         Tally tally);
  // For positions that are not remembered, since they lie all over the stream or are only reported.
  // They bring on the engine's windows, around one of them.
  void TakeScattered(const StreamPtr& stream, const core::EnginePtr& engine,
                     uint64_t fresh_positions, absl::FunctionRef<core::Address()> one_of_them,
                     Tally tally);

  uint64_t screened_values() const { return screened_values_; }

 private:
  // The sizes of the windows that a draw has brought on, and what else must be done.
  struct Due {
    bool any() const;

    std::optional<uint64_t> growth;
    std::optional<uint64_t> repeat;
    std::optional<uint64_t> stream_pairs;
    std::optional<uint64_t> substream_pairs;
    std::vector<uint64_t> substreams;
    std::vector<Window> unchecked;  // Suspected windows whose check was dropped.
  };

  // Adds the tally first. `latest` is unset for scattered positions.
  static Due ClaimDue(Watch& watch, const core::EngineTraits& engine,
                      const std::optional<core::Address>& latest, Tally tally)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(watch.mutex);
  void SubmitDue(const Due& due, const TestJob& draw);

  // As ReadRanges::Add, within the bounds on memory. `fresh` returns the values in its range.
  uint64_t MarkRead(Watch& watch, const core::Address& first, uint64_t last,
                    double values_per_position,
                    absl::FunctionRef<uint64_t(uint64_t, uint64_t)> fresh)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(watch.mutex);
  // Returns the first position of the unbroken served run that the draw belongs to.
  uint64_t ScreenFresh(const Served& served, Watch& watch, LawWatch* law)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(watch.mutex);
  // The cheap tests' result, if one is due and gives doubt.
  std::optional<Screen::Look> Look(const Stream& stream, Watch& watch, Screen& screen)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(watch.mutex);

  WatchTable& watches_;
  Examiner& examiner_;
  Roster roster_;
  std::atomic<uint64_t> screened_values_ = 0;
};

}  // namespace headwater::server
