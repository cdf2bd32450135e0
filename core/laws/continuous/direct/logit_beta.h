#pragma once

#include "core/base/path.h"
#include "core/laws/continuous/direct/direct.h"
#include "core/laws/continuous/inversion/tail.h"

namespace headwater::core {

// As a second shape, this makes the variable below log(x / a) for x from gamma(a).
inline constexpr double kEndlessShape = 0x1p100;

// The quantile of z = log(x / (1 - x)) - log(a / b), for x from beta(a, b).
double LogitBetaQuantile(double a, double b, Tail tail);

// The same for each row of a block, on vectors. The rows must be padded to a whole pack.
void LogitBetaQuantiles(ShapeBlock& block);

}  // namespace headwater::core
