#include "core/engines/catalogue.h"

namespace headwater::core {

EngineEntry Philox4x32Entry();
EngineEntry Philox4x64Entry();
EngineEntry ChaCha20Entry();

std::vector<EngineEntry> CounterEngines() {
  return {Philox4x32Entry(), Philox4x64Entry(), ChaCha20Entry()};
}

}  // namespace headwater::core
