#pragma once

#include <span>
#include <string>

namespace headwater::fitting {

// The law of `empirical(sample=values)`, with `method=resample` or without.
// A sample that is too long for a spec is thinned, but for its tails and its common values.
std::string EmpiricalSpec(std::span<const double> values, bool resamples);

}  // namespace headwater::fitting
