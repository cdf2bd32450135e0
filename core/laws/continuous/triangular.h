#pragma once

#include "core/laws/continuous/continuous_law.h"
#include "core/laws/continuous/inversion/link.h"

namespace headwater::core {

// The uniform law from low to high, with no value above `highest`.
ContinuousPtr MakeFlatLaw(double low, double high, double highest = kLargestReal);

}  // namespace headwater::core
