// Looks for integers h such that h . x is the same, modulo 1, for every point x.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "core/statistics/battery.h"
#include "core/statistics/subject.h"

namespace headwater::statistics {

// Whether a sum of multiples of TopBits is within 1/16 of a whole number.
inline constexpr double kNearZeroChance = 0.125;
inline bool IsNearZero(uint32_t sum) {
  constexpr uint32_t kWhole = uint32_t{1} << kTopBits;
  return (sum + kWhole / 16) % kWhole < kWhole / 8;
}

struct PlaneSearch {
  size_t dimension = 0;  // A point is this many consecutive values.
  size_t stride = 1;     // From the start of one point to that of the next.
  size_t equations = 0;  // The planes are fitted to the first point and this many more.
  size_t skipped = 0;    // Values passed over at the start.
};

// Counts how many of 1,024 later points lie near the planes.
Result JudgePlanes(std::string variant, Subject& subject, const PlaneSearch& search,
                   const Options& options);

}  // namespace headwater::statistics
