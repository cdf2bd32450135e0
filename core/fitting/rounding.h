// The grid that a sample was rounded to.
#pragma once

#include <span>
#include <vector>

#include "core/fitting/data.h"

namespace headwater::fitting {

// The step of the grid that the values lie on, if it shows in ties or in a zero. Otherwise 0.
double FindStep(const Data& data);

// Differences of rounded times miss their grid by the floating-point error of the times, which
// splits each tie. This joins them again, and leaves any other sample as it is.
std::vector<double> WithoutNoise(std::span<const double> values);

}  // namespace headwater::fitting
