// Finds the step of a cumulative distribution in which a uniform falls, by a guide table: Chen and
// Asau, "On generating random variates from an empirical distribution" (AIIE Transactions 1974).
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "core/laws/discrete/weights.h"

namespace headwater::core {

class StepIndex {
 public:
  StepIndex() = default;
  // The last step takes whatever the others leave. With no guide, only Find may be used.
  explicit StepIndex(std::span<const Level> levels, bool guided = true);
  explicit StepIndex(LargeVector<double> thresholds, bool guided = true);

  // The first step whose threshold is at least u. A step of no weight is never found.
  // The scalar path uses this, and so checks the guide.
  size_t Find(double u) const {
    return std::ranges::lower_bound(thresholds_, u) - thresholds_.begin();
  }

  // The same as Find, in one look-up unless a threshold cuts the uniform's cell.
  int32_t FindByGuide(double u) const {
    const auto cell = static_cast<int32_t>(u * cells());
    const int32_t entry = guide_[cell];
    return entry >= 0 ? entry : SearchCell(cell, u);
  }

  // For a cell that a threshold cuts.
  int32_t SearchCell(int32_t cell, double u) const;

  double threshold(size_t step) const { return thresholds_[step]; }
  double cells() const { return cells_; }
  const int32_t* guide() const { return guide_.data(); }
  size_t MemoryBytes() const { return 8 * thresholds_.capacity() + 4 * guide_.capacity(); }

 private:
  LargeVector<double> thresholds_;
  // For each of a power of two of equal cells, its first step; complemented if it has others too.
  std::vector<int32_t> guide_;
  double cells_ = 0;
};

}  // namespace headwater::core
