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

bool IsPrimeBase(uint32_t base);

// Each base gives a coordinate for each power of the matrix below `powers`, which is at most the
// base. A plain coordinate is the correctly rounded fraction for every index below 2^53 / base.
std::unique_ptr<PointSet> MakeRadicalInverses(const std::vector<uint32_t>& bases, uint32_t powers);

}  // namespace headwater::core::quasi
