#pragma once

#include <vector>

#include "core/engines/catalogue.h"

namespace headwater::core::gf2 {

EngineEntry Xoshiro256ppEntry();
std::vector<EngineEntry> TwisterEntries();
EngineEntry SfmtEntry();
std::vector<EngineEntry> WellEntries();
std::vector<EngineEntry> CombinedTauswortheEntries();
EngineEntry TauswortheEntry();

}  // namespace headwater::core::gf2
