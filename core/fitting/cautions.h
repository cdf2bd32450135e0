// What a reader of the ranking should know before trusting it.
#pragma once

#include "core/fitting/data.h"
#include "core/fitting/fit.h"

namespace headwater::fitting {

// Of few values, coarse rounding and ties.
void WarnOfValues(const Data& data, Report& report);
// For a report in which some fit is not rejected.
void WarnOfBestFit(const Data& data, Report& report);

}  // namespace headwater::fitting
