#pragma once

#include "core/laws/continuous/inversion/link.h"
#include "core/laws/law.h"

namespace headwater::core {

LawPtr MakeNormalZiggurat(const Placement& placement);
LawPtr MakeExponentialZiggurat(const Placement& placement);

}  // namespace headwater::core
