// Box and Muller, "A note on the generation of random normal deviates" (1958). A variate's first
// uniform gives the radius, and its second the angle.
#pragma once

#include <cstddef>

#include "core/laws/continuous/inversion/link.h"
#include "core/laws/law.h"

namespace headwater::core {

// Gives the cosine, and then the sine if `pair`.
LawPtr MakeBoxMuller(const Placement& placement, bool pair);

// On Highway: writes the values of the leading variates, and returns how many those are.
size_t BoxMullerInLanes(const Placement& placement, bool pair, const Batch& batch);

}  // namespace headwater::core
