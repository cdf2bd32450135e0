#pragma once

#include <memory>

#include "core/laws/law.h"
#include "core/laws/row_law.h"

namespace headwater::core {

LawPtr MakeGammaByRejection(double shape, double scale);

// For rows of `gamma` that differ in their scale alone.
std::unique_ptr<RowLaw> VaryScaleByRejection(double shape);

}  // namespace headwater::core
