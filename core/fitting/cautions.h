// What a reader of the ranking should know before trusting it.
#pragma once

#include "core/fitting/data.h"
#include "core/fitting/fit.h"

namespace headwater::fitting {

// Of few values, coarse rounding and ties.
void WarnOfValues(const Data& data, Report& report);
// Of why `chosen`, which is one of the fits, is not the first, and of values that it cannot give.
void WarnOfChoice(const Data& data, const Fit& chosen, Report& report);

}  // namespace headwater::fitting
