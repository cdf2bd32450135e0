#pragma once

#include "core/laws/discrete/mass_ratio.h"
#include "core/laws/law.h"

namespace headwater::core {

// The law with these masses, by inversion of a CountTable. It can be truncated.
LawPtr MakeCountLaw(const MassRatio& masses);

}  // namespace headwater::core
