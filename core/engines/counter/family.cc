#include "core/engines/catalogue.h"

namespace headwater::core {

std::vector<EngineEntry> CounterEngines() { return {}; }

}  // namespace headwater::core
