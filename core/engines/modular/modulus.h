// Arithmetic modulo any m from 2 to 2^64, without overflow. Operands are below m.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>

#include "core/base/integers.h"

namespace headwater::core {

class Modulus {
 public:
  explicit constexpr Modulus(Uint128 value) : last_(static_cast<uint64_t>(value - 1)) {}

  constexpr Uint128 value() const { return Uint128{last_} + 1; }
  constexpr uint64_t last() const { return last_; }
  constexpr bool IsPowerOfTwo() const { return (last_ & wrapped()) == 0; }

  constexpr uint64_t Reduce(Uint128 number) const {
    return static_cast<uint64_t>(IsPowerOfTwo() ? number & last_ : number % wrapped());
  }
  // Masks and not branches, which random operands would defeat.
  constexpr uint64_t Add(uint64_t x, uint64_t y) const { return x + y - OnlyIf(x > last_ - y); }
  constexpr uint64_t Subtract(uint64_t x, uint64_t y) const { return x - y + OnlyIf(x < y); }
  constexpr uint64_t Multiply(uint64_t x, uint64_t y) const { return Reduce(Uint128{x} * y); }

  constexpr uint64_t Power(uint64_t base, uint64_t exponent) const {
    uint64_t power = 1;
    for (; exponent != 0; exponent >>= 1, base = Multiply(base, base)) {
      if ((exponent & 1) != 0) power = Multiply(power, base);
    }
    return power;
  }

  // The sum of x[i] * y[i], with one reduction for all the products.
  constexpr uint64_t Dot(const uint64_t* x, const uint64_t* y, size_t count) const {
    if (IsPowerOfTwo()) return std::inner_product(x, x + count, y, uint64_t{0}) & last_;
    Uint128 sum = 0;
    uint64_t carries = 0;
    for (size_t i = 0; i < count; ++i) {
      const Uint128 product = Uint128{x[i]} * y[i];
      sum += product;
      carries += sum < product ? 1 : 0;
    }
    if (carries == 0) return Reduce(sum);
    const Uint128 upper = Reduce(Uint128{carries} << 64 | sum >> 64);
    return Reduce(upper << 64 | static_cast<uint64_t>(sum));
  }

  // The greatest common divisor of x and m, which is m for 0.
  constexpr Uint128 Gcd(uint64_t x) const {
    return x == 0 ? value() : std::gcd(x, static_cast<uint64_t>(value() % x));
  }

 private:
  constexpr uint64_t wrapped() const { return last_ + 1; }
  constexpr uint64_t OnlyIf(bool condition) const { return wrapped() & -uint64_t{condition}; }

  uint64_t last_;
};

// Multiplies by one factor again and again with no division, by Shoup's estimate of the quotient.
class Multiplier {
 public:
  constexpr Multiplier(uint64_t factor, Modulus modulus)
      : factor_(factor),
        fraction_(static_cast<uint64_t>((Uint128{factor} << 64) / modulus.value())),
        modulus_(modulus) {}

  constexpr uint64_t operator()(uint64_t x) const {
    if (modulus_.IsPowerOfTwo()) return factor_ * x & modulus_.last();
    const uint64_t m = modulus_.last() + 1;
    // Too small by 1 at most, so the rest is below 2m.
    const auto quotient = static_cast<uint64_t>(Uint128{fraction_} * x >> 64);
    if (m >> 63 == 0) {
      const uint64_t rest = factor_ * x - quotient * m;
      return rest - (m & -uint64_t{rest >= m});
    }
    const Uint128 rest = Uint128{factor_} * x - Uint128{quotient} * m;
    return static_cast<uint64_t>(rest) - (m & -uint64_t{rest >= m});
  }

 private:
  uint64_t factor_;
  uint64_t fraction_;
  Modulus modulus_;
};

// Reduces whole words modulo an m of at most 2^32, by Barrett's estimate of the quotient. A sum of
// products that fits a word is quicker this way than product by product.
class WordReducer {
 public:
  static constexpr bool Takes(Modulus modulus) { return modulus.last() <= UINT32_MAX; }

  explicit constexpr WordReducer(Modulus modulus)
      : m_(modulus.last() + 1), reciprocal_(static_cast<uint64_t>(kTwoTo64 / modulus.value())) {}

  constexpr uint64_t operator()(uint64_t word) const {
    const uint64_t rest = word - static_cast<uint64_t>(Uint128{reciprocal_} * word >> 64) * m_;
    return std::min(rest, rest - m_);  // The difference wraps unless it is the answer.
  }

 private:
  uint64_t m_;
  uint64_t reciprocal_;
};

}  // namespace headwater::core
