#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/time/time.h"
#include "headwater/v1/health.pb.h"
#include "server/monitor/evidence.h"
#include "server/monitor/window.h"

namespace headwater::server {

// The p-value at or below which a result makes a stream suspect.
inline constexpr double kSuspicionLevel = 1e-6;

struct Suspicion {
  bool IsSettled() const;

  // Stands for the engine, one law or one pair. Only a check of the same can settle it.
  uint64_t subject = 0;
  Window window;
  Finding finding;
  absl::Time time = absl::Now();
  v1::Suspicion::Outcome outcome = v1::Suspicion::OUTCOME_OPEN;
  uint64_t checked_values = 0;
  bool queued = false;  // Its check is; a full queue may have dropped that.
};

// What one stream has been suspected of.
class Suspicions {
 public:
  static constexpr size_t kMostKept = 8;
  // From this many in a row, the stream stays suspect although each was cleared.
  static constexpr uint64_t kRecurring = 3;

  // Keeps the latest `most` at most, and forgets none that is unsettled. A second suspicion of an
  // unsettled subject is the same one.
  void Raise(Suspicion suspicion, size_t most);
  // For results that raised none.
  void NotePassed(uint64_t results);

  // Null unless there is an unsettled one.
  Suspicion* Find(uint64_t subject);
  void Settle(uint64_t subject, v1::Suspicion::Outcome outcome);

  bool MakeSuspect() const;
  // How many have come with no quiet spell between them.
  uint64_t in_a_row() const { return in_a_row_; }
  uint64_t raised() const { return raised_; }
  uint64_t cleared() const { return cleared_; }
  std::span<const Suspicion> latest() const { return latest_; }
  size_t MemoryBytes() const;

 private:
  std::vector<Suspicion> latest_;
  uint64_t raised_ = 0;
  uint64_t cleared_ = 0;
  uint64_t in_a_row_ = 0;
  uint64_t passed_since_last_ = 0;
};

}  // namespace headwater::server
