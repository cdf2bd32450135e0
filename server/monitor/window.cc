#include "server/monitor/window.h"

#include <algorithm>
#include <utility>

namespace headwater::server {

Window WindowAround(const core::EngineTraits& engine, const core::Address& position,
                    uint64_t size) {
  const core::Uint128 capacity = engine.capacity.positions;
  Window window{.first = position,
                .count = static_cast<uint64_t>(std::min<core::Uint128>(size, capacity))};
  window.first.position = std::min(position.position - position.position % size,
                                   static_cast<uint64_t>(capacity - window.count));
  return window;
}

bool ComesFirst(const core::Address& one, const core::Address& other) {
  return std::pair(one.stream, one.substream) < std::pair(other.stream, other.substream);
}

Window Shortened(Window window) {
  constexpr size_t kKeptSpecBytes = 256;
  if (window.law && window.law->size() > kKeptSpecBytes) {
    window.law = std::make_shared<const std::string>(window.law->substr(0, kKeptSpecBytes));
    window.law_is_cut_short = true;
  }
  return window;
}

}  // namespace headwater::server
