// The exact quantiles of a law of counts. A narrow law has a step for each count, and a wide one a
// step for each block of counts, so that time and memory are bounded whatever the parameters.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/path.h"
#include "core/laws/discrete/count_block.h"
#include "core/laws/discrete/mass_ratio.h"
#include "core/laws/discrete/step_index.h"

namespace headwater::core {

inline constexpr double kLeastLawInput = 0x1p-65;
inline constexpr double kGreatestLawInput = 1 - 0x1p-53;

class CountTable {
 public:
  explicit CountTable(const MassRatio& masses);

  // The smallest k with P(X <= k) >= u.
  int64_t Quantile(double u) const;
  void Quantiles(std::span<const double> uniforms, int64_t* out, Path path) const;

  size_t MemoryBytes() const {
    return steps_.MemoryBytes() + blocks_.capacity() * sizeof(CountBlock);
  }

 private:
  bool BuildByCounts(const MassRatio& masses, int64_t start);
  void BuildByBlocks(const MassRatio& masses, int64_t start);

  StepIndex steps_;
  int64_t origin_ = 0;              // The count of the first step, in a narrow law.
  std::vector<CountBlock> blocks_;  // Empty in a narrow law.
};

}  // namespace headwater::core
