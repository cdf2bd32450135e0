#include "core/engines/catalogue.h"

namespace headwater::core {

std::vector<EngineEntry> QuasiRandomEngines() { return {}; }

}  // namespace headwater::core
