#pragma once

#include <vector>

#include "core/analysis/analysis.h"
#include "core/engines/modular/algebra.h"

namespace headwater::analysis {

// Those of Knuth, TAOCP 3.2.1.2 and 3.2.2. Conditions on the state are given only if `seeded`.
std::vector<Condition> FullPeriodConditions(const core::Algebra& algebra, bool seeded);

}  // namespace headwater::analysis
