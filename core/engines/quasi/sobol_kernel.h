#pragma once

#include <cstdint>
#include <span>

namespace headwater::core::quasi {

// Writes Sobol's points from `point`, whose index is given, and leaves it at the next. A fraction x
// of 2^64 becomes ((x >> 12) + offset) * 2^-52, for an offset of 0 or 1/2. The points must not
// include the last of all.
void VectorSobol(std::span<const uint64_t> directions, uint64_t index, std::span<uint64_t> point,
                 double offset, std::span<double> out);

}  // namespace headwater::core::quasi
