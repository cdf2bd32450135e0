// A rate of events that is constant between edges, and the time it takes to expect so many more.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "absl/status/statusor.h"
#include "core/spec/arguments.h"

namespace headwater::core {

class RateSchedule {
 public:
  // Where a time lies in the schedule.
  struct Moment {
    double time = 0;   // Not before the first edge.
    double later = 0;  // The next double.
    double base = 0;   // The length of the whole rounds before it.
    size_t piece = 0;
    double rate = 0;
    double end = 0;   // Of its piece.
    double room = 0;  // The events expected up to there.
  };

  // From the arguments `edges`, `rates` and `repeat`.
  static absl::StatusOr<RateSchedule> Make(const Arguments& arguments);

  // For any time but NaN.
  Moment At(double time) const;

  // The first time after `from` by which more than this many events are expected, or infinity.
  double Advance(const Moment& from, double events) const {
    return std::max(events < from.room ? std::min(from.time + events / from.rate, from.end)
                                       : InLaterPiece(from, events - from.room),
                    from.later);
  }

  // The events expected from one moment to another that is finite and no earlier.
  double Expected(const Moment& from, const Moment& to) const;

  // Whether every finite time has an event after it.
  bool endless() const { return endless_; }
  size_t MemoryBytes() const { return 256 + 4 * sizeof(double) * edges_.size(); }

 private:
  // A running sum and what its roundings lost, so that a quiet piece after busy ones keeps its
  // digits.
  struct Total {
    double sum = 0;
    double lost = 0;
  };

  double InLaterPiece(const Moment& from, double events) const;
  double BetweenEdges(size_t first, size_t last) const {
    return (totals_[last].sum - totals_[first].sum) + (totals_[last].lost - totals_[first].lost);
  }
  double period() const { return edges_.back() - edges_.front(); }

  std::vector<double> edges_;
  std::vector<double> rates_;
  std::vector<Total> totals_;  // The events expected before each edge.
  bool endless_ = false;
};

}  // namespace headwater::core
