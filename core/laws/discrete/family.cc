#include "core/laws/catalogue.h"

namespace headwater::core {

std::vector<LawEntry> DiscreteLaws() { return {}; }

}  // namespace headwater::core
