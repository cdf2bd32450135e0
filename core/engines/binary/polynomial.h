// Polynomials in z over GF(2).
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <vector>

#include "core/engines/steps.h"

namespace headwater::core::gf2 {

class Polynomial {
 public:
  Polynomial() = default;
  // Bit i of the words, least significant first, is the coefficient of z^i.
  explicit Polynomial(std::vector<uint64_t> words);
  static Polynomial OfTerms(std::initializer_list<size_t> exponents);

  // The degree plus one; 0 for the zero polynomial.
  size_t Length() const;
  uint64_t Word(size_t index) const { return index < words_.size() ? words_[index] : 0; }
  bool Coefficient(size_t exponent) const {
    return (Word(exponent / 64) >> exponent % 64 & 1) != 0;
  }

  // The `count` coefficients from that of z^first on.
  Polynomial Slice(size_t first, size_t count) const;
  // The first `count` coefficients in the opposite order.
  Polynomial Reversed(size_t count) const;
  Polynomial Squared() const;
  Polynomial TimesZ() const;

  bool operator==(const Polynomial&) const = default;
  friend Polynomial operator+(Polynomial left, const Polynomial& right);
  friend Polynomial operator*(const Polynomial& left, const Polynomial& right);

 private:
  std::vector<uint64_t> words_;  // The last is not zero.
};

// Arithmetic modulo a polynomial of degree 1 or more, by Barrett's reduction.
class Modulus {
 public:
  explicit Modulus(Polynomial polynomial);

  const Polynomial& polynomial() const { return polynomial_; }

  // For a value of less than twice the modulus's degree.
  Polynomial Reduce(const Polynomial& value) const;
  Polynomial PowerOfZ(const Steps& exponent) const;
  // The same from `power`, which is that for the exponent without its lowest `bits` bits.
  Polynomial PowerOfZ(const Steps& exponent, int bits, Polynomial power) const;

 private:
  Polynomial polynomial_;
  size_t degree_;
  Polynomial reciprocal_;  // z^(2 * degree) divided by the modulus.
};

}  // namespace headwater::core::gf2
