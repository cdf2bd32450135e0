// A coordinate that is the radical inverse of an index's digits in some base, after those have
// passed through a power of Pascal's matrix. Power 0 gives van der Corput's sequence.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "core/engines/quasi/points.h"

namespace headwater::core::quasi {

// Up to here, the digits of a 64-bit index fit two numbers of 53 bits.
inline constexpr uint32_t kMaxBase = uint32_t{1} << 20;

struct RadicalCoordinate {
  uint32_t base;
  uint32_t pascal_power = 0;  // Below the base.
};

bool IsPrimeBase(uint32_t base);

// A plain coordinate is the correctly rounded fraction for every index below 2^53 / base.
std::unique_ptr<PointSet> MakeRadicalInverses(const std::vector<RadicalCoordinate>& coordinates);

}  // namespace headwater::core::quasi
