#include "core/engines/catalogue.h"
#include "core/engines/quasi/points.h"

namespace headwater::core {

std::vector<EngineEntry> QuasiRandomEngines() {
  return {quasi::SobolEntry(), quasi::HaltonEntry(), quasi::FaureEntry(),
          quasi::VanDerCorputEntry(), quasi::LatticeEntry()};
}

}  // namespace headwater::core
