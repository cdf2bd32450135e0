#include "core/engines/catalogue.h"

namespace headwater::core {

std::vector<EngineEntry> BinaryEngines() { return {}; }

}  // namespace headwater::core
