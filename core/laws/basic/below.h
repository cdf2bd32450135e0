// Whole numbers from 0 up to, but not including, a bound.
#pragma once

#include <algorithm>
#include <cstdint>

#include "core/base/integers.h"
#include "core/laws/side_generator.h"

namespace headwater::core {

// Exactly unbiased: Lemire, "Fast random integer generation in an interval" (TOMACS 2019).
// A word is rejected with a chance below bound / 2^64 and below 1/2.
inline uint64_t WordBelow(uint64_t bound, uint64_t word, const Address& address) {
  constexpr int kMostTries = 128;
  Uint128 product = Uint128{word} * bound;
  if (static_cast<uint64_t>(product) < bound) [[unlikely]] {
    const uint64_t surplus = (0 - bound) % bound;
    SideGenerator side(address, word);
    for (int tries = 0; tries < kMostTries && static_cast<uint64_t>(product) < surplus; ++tries) {
      product = Uint128{side.Word()} * bound;
    }
  }
  return static_cast<uint64_t>(product >> 64);
}

// floor(u * bound) for u inside (0, 1), read to 64 binary places. Rounding down keeps the points
// of a digital net, which lie on the left edges of their cells, one to a cell. An edge such as 1/3
// is no double and may have been rounded down, so u is first moved up by 2^-53.
inline uint64_t UniformBelow(Uint128 bound, double u) {
  constexpr uint64_t kNudge = 1 << 11;
  const uint64_t word = std::min(static_cast<uint64_t>(u * 0x1p64), UINT64_MAX - kNudge) + kNudge;
  return static_cast<uint64_t>(word * bound >> 64);
}

}  // namespace headwater::core
