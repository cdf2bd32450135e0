// When each deep test falls due, and how urgent it is.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "absl/container/btree_map.h"
#include "absl/container/flat_hash_map.h"
#include "absl/synchronization/mutex.h"
#include "server/monitor/job.h"
#include "server/monitor/work_queue.h"

namespace headwater::server {

// Each of these gives the size of a window that has fallen due, which the caller must then submit.
std::optional<uint64_t> ClaimGrowth(Watch& watch, const core::EngineTraits& engine)
    ABSL_EXCLUSIVE_LOCKS_REQUIRED(watch.mutex);
std::optional<uint64_t> ClaimRepeat(Watch& watch, const core::EngineTraits& engine)
    ABSL_EXCLUSIVE_LOCKS_REQUIRED(watch.mutex);
std::optional<uint64_t> ClaimStreamPairs(Watch& watch, const core::EngineTraits& engine)
    ABSL_EXCLUSIVE_LOCKS_REQUIRED(watch.mutex);
// Follows ClaimStreamPairs.
std::optional<uint64_t> ClaimSubstreamPairs(Watch& watch)
    ABSL_EXCLUSIVE_LOCKS_REQUIRED(watch.mutex);
std::optional<uint64_t> ClaimLawWindow(Ladder& ladder);

// Once the window that was claimed has been tested.
void Climb(Ladder& ladder);

// The first window that checks a suspicion, given how many have come in a row.
uint64_t ConfirmationSize(const Window& suspected, uint64_t in_a_row);

// The streams in use, as candidates for pairs. The oldest are forgotten. Safe between threads.
class Roster {
 public:
  // Enters a stream that is due for pairs of `size`, and gives those of its seed that were so
  // before it: the two nearest on each side, and the lowest.
  std::vector<Partner> Enter(const Stream& stream, uint64_t size);

 private:
  using Key = std::tuple<std::string, uint64_t, uint64_t>;  // The seed's ID, the size, the index.

  absl::Mutex mutex_;
  absl::btree_map<Key, std::string> names_ ABSL_GUARDED_BY(mutex_);
  std::deque<Key> oldest_first_ ABSL_GUARDED_BY(mutex_);
};

// A flaw is an engine's more often than one stream's. So time goes first to windows larger than any
// that the same engine has passed on this server, whatever its grade. Safe between threads.
class Priorities {
 public:
  Urgency UrgencyOf(const TestJob& job) const;
  void NotePassed(const TestJob& job);

 private:
  struct Passed {
    uint64_t largest_window = 0;
    uint64_t pairs = 0;
  };

  Passed PassedBy(const core::Seed& seed) const;

  mutable absl::Mutex mutex_;
  absl::flat_hash_map<uint64_t, Passed> by_engine_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace headwater::server
