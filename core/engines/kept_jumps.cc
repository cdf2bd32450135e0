#include "core/engines/kept_jumps.h"

#include <array>

#include "core/base/lru_cache.h"

namespace headwater::core {

KeptJumps::Kept KeptJumps::Find(const Steps& steps, Path path, size_t bytes,
                                absl::FunctionRef<Kept()> make) const {
  constexpr size_t kSharingBytes = 64;
  static auto* const kJumps = new LruCache<Kept>(kBytesOfAll);
  const auto [a, b, c, d] = steps.limbs;
  const std::array<uint64_t, 6> key = {serial_, static_cast<uint64_t>(path), a, b, c, d};
  return *kJumps->FindOrMake({reinterpret_cast<const char*>(key.data()), sizeof key}, [&] {
    return LruCache<Kept>::Made{make(), kSharingBytes + bytes};
  });
}

}  // namespace headwater::core
