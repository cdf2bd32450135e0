// Laws of the catalogue at their defaults, for others to build on without a table of their own.
// Each is kept for the life of the program.
#pragma once

#include "core/laws/continuous/inversion/smooth_law.h"

namespace headwater::core {

const ContinuousPtr& PlainExponential();
const ContinuousPtr& PlainGumbel();
const SmoothLaw& PlainLogistic();
const SmoothLaw& PlainNormal();

}  // namespace headwater::core
