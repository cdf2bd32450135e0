#include "core/laws/catalogue.h"

namespace headwater::core {

std::vector<LawEntry> CompositeLaws() { return {}; }

}  // namespace headwater::core
