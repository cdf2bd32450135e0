#include "core/base/large_vector.h"

#include <sys/mman.h>

namespace headwater::core {

void PreferHugePages([[maybe_unused]] void* block, [[maybe_unused]] size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr size_t kHugePage = size_t{2} << 20;
  if (bytes < 2 * kHugePage) return;
  std::align(kHugePage, kHugePage, block, bytes);
  madvise(block, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);  // Failure is harmless.
#endif
}

}  // namespace headwater::core
