// A number of steps along an engine's cycle, which for an address can reach 2^192.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "core/base/integers.h"

namespace headwater::core {

// An unsigned 256-bit integer. Arithmetic wraps.
struct Steps {
  static constexpr int kBits = 256;

  constexpr Steps() = default;
  constexpr Steps(Uint128 value)  // NOLINT(google-explicit-constructor): a widening.
      : limbs{static_cast<uint64_t>(value), static_cast<uint64_t>(value >> 64), 0, 0} {}

  static constexpr Steps PowerOfTwo(int exponent) {
    Steps power;
    power.limbs[exponent / 64] = uint64_t{1} << exponent % 64;
    return power;
  }

  constexpr bool Bit(int index) const { return (limbs[index / 64] >> index % 64 & 1) != 0; }
  constexpr int BitLength() const {
    for (int i = 3; i >= 0; --i) {
      if (limbs[i] != 0) return 64 * (i + 1) - std::countl_zero(limbs[i]);
    }
    return 0;
  }
  constexpr Uint128 Low128() const { return Uint128{limbs[1]} << 64 | limbs[0]; }

  constexpr bool operator==(const Steps&) const = default;
  constexpr Steps operator+(const Steps& other) const {
    Steps sum;
    Uint128 carry = 0;
    for (int i = 0; i < 4; ++i, carry >>= 64) {
      carry += Uint128{limbs[i]} + other.limbs[i];
      sum.limbs[i] = static_cast<uint64_t>(carry);
    }
    return sum;
  }
  constexpr Steps operator*(uint64_t factor) const {
    Steps product;
    Uint128 carry = 0;
    for (int i = 0; i < 4; ++i, carry >>= 64) {
      carry += Uint128{limbs[i]} * factor;
      product.limbs[i] = static_cast<uint64_t>(carry);
    }
    return product;
  }
  constexpr Steps operator/(uint64_t divisor) const {
    Steps quotient;
    Uint128 rest = 0;
    for (int i = 3; i >= 0; --i) {
      rest = rest << 64 | limbs[i];
      quotient.limbs[i] = static_cast<uint64_t>(rest / divisor);
      rest %= divisor;
    }
    return quotient;
  }
  constexpr uint64_t operator%(uint64_t divisor) const {
    return limbs[0] - (*this / divisor).limbs[0] * divisor;
  }

  std::array<uint64_t, 4> limbs = {};  // Least significant first.
};

}  // namespace headwater::core
