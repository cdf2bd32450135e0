#pragma once

#include "core/laws/law.h"

namespace headwater::core {

LawPtr MakeGammaByRejection(double shape, double scale);

}  // namespace headwater::core
