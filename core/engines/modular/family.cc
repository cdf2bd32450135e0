#include "core/engines/catalogue.h"

namespace headwater::core {

std::vector<EngineEntry> ModularEngines() { return {}; }

}  // namespace headwater::core
