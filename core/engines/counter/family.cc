#include "core/engines/catalogue.h"

namespace headwater::core {

EngineEntry Philox4x32Entry();
EngineEntry Philox4x64Entry();
EngineEntry ArsEntry();
EngineEntry ChaCha20Entry();

std::vector<EngineEntry> CounterEngines() {
  return {Philox4x32Entry(), Philox4x64Entry(), ArsEntry(), ChaCha20Entry()};
}

}  // namespace headwater::core
