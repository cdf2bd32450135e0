// All in the header, since the thin client uses it and does not link core.
#pragma once

#include <bit>
#include <cstdint>
#include <string>

namespace headwater {

// RFC 3629: the shortest form, no surrogate, and nothing past U+10FFFF.
inline bool IsUtf8(const std::string& text) {
  constexpr uint32_t kLeast[] = {0, 0, 0x80, 0x800, 0x10000};
  for (size_t at = 0; at < text.size();) {
    const auto lead = static_cast<uint8_t>(text[at++]);
    const int length = std::countl_one(lead);
    if (length == 0) continue;
    if (length == 1 || length > 4) return false;
    uint32_t point = lead & (0x7FU >> length);
    for (int more = 1; more < length; ++more) {
      const auto next = static_cast<uint8_t>(text[at++]);  // At the end, the terminator.
      if (next >> 6 != 2) return false;
      point = point << 6 | (next & 0x3FU);
    }
    if (point < kLeast[length] || point > 0x10FFFF || point >> 11 == 0x1B) return false;
  }
  return true;
}

}  // namespace headwater
