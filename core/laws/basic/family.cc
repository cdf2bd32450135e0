#include "core/laws/catalogue.h"

namespace headwater::core {

std::vector<LawEntry> BasicLaws() { return {}; }

}  // namespace headwater::core
