// A run of counts over which the masses change so little that their running sum is a polynomial,
// to rounding: Newton's forward-difference series. A few thousand blocks hold a law of any width.
#pragma once

#include <array>
#include <cstdint>

#include "core/laws/discrete/mass_ratio.h"
#include "core/laws/discrete/weights.h"

namespace headwater::core {

// How many counts from `first` on may share a block.
int64_t BlockWidth(const MassRatio& masses, int64_t first);

struct alignas(64) CountBlock {
  static constexpr int kTerms = 11;
  // Newton's method takes two steps, and the first needs fewer terms.
  static constexpr std::array<int, 2> kTermsByStep = {6, kTerms};

  // The masses of the block, and the one mass after it, in units of its first.
  struct Extent {
    double sum;
    double next;
  };

  // Sets all but `before` and `scale`, which wait for the law's total.
  Extent Fit(const MassRatio& masses, int64_t start, int64_t width);

  int64_t Quantile(double u) const;

  int64_t first = 0;
  double last_offset = 0;
  Level before;
  double scale = 0;  // 1 / p(first).
  // In units of p(first), the first x masses add up to x (1 + (x-1) (t0 + (x-2) (t1 + ...))).
  std::array<double, kTerms> terms = {};
};

}  // namespace headwater::core
