// 128-bit integers: counts of positions reach 2^64, and so do moduli.
#pragma once

#include <cstdint>
#include <string>

namespace headwater::core {

__extension__ using Int128 = __int128;
__extension__ using Uint128 = unsigned __int128;

inline constexpr Uint128 kTwoTo64 = Uint128{1} << 64;

std::string Decimal(Int128 value);

// For messages and tables: "2^64" or "2^62-1" where that is shorter to read, else decimal.
std::string Readable(Int128 value);

// The SplitMix64 finaliser (Steele, Lea and Flood 2014), a bijection on 64-bit words.
constexpr uint64_t Mix64(uint64_t word) {
  word = (word ^ (word >> 30)) * 0xBF58476D1CE4E5B9;
  word = (word ^ (word >> 27)) * 0x94D049BB133111EB;
  return word ^ (word >> 31);
}

}  // namespace headwater::core
