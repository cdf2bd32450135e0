#include "core/laws/catalogue.h"

namespace headwater::core {

std::vector<LawEntry> ContinuousLaws() { return {}; }

}  // namespace headwater::core
