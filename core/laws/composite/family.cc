#include "core/laws/composite/entries.h"

namespace headwater::core {

std::vector<LawEntry> CompositeLaws() { return {EmpiricalEntry(), MixtureEntry(), SumEntry()}; }

}  // namespace headwater::core
