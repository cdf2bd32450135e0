// Tests of a sample that is too long to hold, and so comes in pieces.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "core/statistics/battery.h"

namespace headwater::statistics {

// Runs gap, maximum_of_t, hamming_weights, low_bits and, on more than 2^22 values, the strips of
// birthday_spacings. Each result is the one that RunBattery gives for the whole sample, without
// critical values. It holds at most 20 MB, whatever the size.
class LongSample {
 public:
  // `size` is from 4096 to 2^40, and `resolution` is as in Sample.
  LongSample(uint64_t size, double resolution);
  ~LongSample();

  // The next values, each from 0 to 1, in pieces of any length. Those past `size` are ignored.
  void Add(std::span<const double> values);
  // Call it once. Empty unless all `size` values have come.
  std::vector<Result> Finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace headwater::statistics
