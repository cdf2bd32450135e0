#include "core/laws/catalogue.h"

namespace headwater::core {

std::vector<LawEntry> VectorLaws() { return {}; }

}  // namespace headwater::core
