// Tests that only count, and so can take a sample in pieces.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "core/statistics/tests.h"

namespace headwater::statistics {

// Every piece but the last has a multiple of this many values, so no group or point is cut.
inline constexpr size_t kTallyGrain = 24;

class Tally {
 public:
  virtual ~Tally() = default;

  virtual void Add(Subject& piece) = 0;
  virtual Results Finish(const Options& options) = 0;
};

using TallyPtr = std::unique_ptr<Tally>;
// For a sample of `size` values in all, which is at least the test's `fewest_values`.
using TallyMaker = TallyPtr (*)(uint64_t size, double resolution);

TallyPtr TallyGaps(uint64_t size, double resolution);
TallyPtr TallyMaxima(uint64_t size, double resolution);
TallyPtr TallyHammingWeights(uint64_t size, double resolution);
TallyPtr TallyLowBits(uint64_t size, double resolution);
// Gives no result for 2^22 values or fewer.
TallyPtr TallyBirthdaysInStrips(uint64_t size, double resolution);

// The test of a sample that is all there.
template <TallyMaker kMake>
Results TestByTally(Subject& subject, const Options& options) {
  const TallyPtr tally = kMake(subject.size(), subject.resolution());
  tally->Add(subject);
  return tally->Finish(options);
}

}  // namespace headwater::statistics
