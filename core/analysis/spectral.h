#pragma once

#include <string>

#include "core/analysis/analysis.h"
#include "core/engines/modular/recurrence.h"

namespace headwater::analysis {

// In 2 to 8 dimensions. Up to the order, every tuple occurs, and the merit counts as 1.
SpectralTable SpectralTest(const core::Recurrence& recurrence, std::string subject);

}  // namespace headwater::analysis
