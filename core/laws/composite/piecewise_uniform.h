#pragma once

#include <vector>

#include "core/laws/law.h"

namespace headwater::core {

// The law whose CDF is linear between knots: `weights[i]` is spread evenly from `knots[i]` to
// `knots[i + 1]`, and is a mass at one point if they are equal. Knots never decrease, their
// differences are finite, and some weight is above 0.
LawPtr MakePiecewiseUniform(std::vector<double> knots, std::vector<double> weights);

}  // namespace headwater::core
