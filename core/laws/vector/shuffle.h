#pragma once

#include "core/spec/spec.h"

namespace headwater::core {

// For a valid permutation or sample of `values` values or more: the sample that gives just the
// first of them at the same address. It lets a huge variate be checked at little cost.
Spec StartOfShuffle(Spec spec, uint32_t values);

}  // namespace headwater::core
