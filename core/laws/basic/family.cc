#include "core/laws/basic/entries.h"

namespace headwater::core {

std::vector<LawEntry> BasicLaws() {
  return {UniformEntry(), IntegersEntry(), Uint64Entry(), BitsEntry()};
}

}  // namespace headwater::core
