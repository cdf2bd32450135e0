#pragma once

#include <cstddef>
#include <span>

namespace headwater::core {

// On Highway: clamps the leading reals to bounds that are floats, rounds them into `out`, and
// returns how many it has done.
size_t NarrowInLanes(std::span<const double> reals, double lowest, double highest, float* out);

}  // namespace headwater::core
