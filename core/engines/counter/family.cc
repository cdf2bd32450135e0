#include "core/engines/catalogue.h"

namespace headwater::core {

EngineEntry Philox4x32Entry();

std::vector<EngineEntry> CounterEngines() { return {Philox4x32Entry()}; }

}  // namespace headwater::core
