// The jump of every engine that is linear modulo m. If g(z) = z^n modulo the characteristic
// polynomial, then x[n + j] is the sum of g[i] * x[i + j] (Fiduccia 1985). That is the n-th power
// of the companion matrix, at k^2 operations for each bit of n in place of k^3.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/engines/modular/modulus.h"
#include "core/engines/steps.h"

namespace headwater::core {

// x[n] = (a[1] x[n-1] + ... + a[k] x[n-k] + c) mod m.
class Recurrence {
 public:
  using State = std::vector<uint64_t>;         // The last k values, oldest first.
  using Polynomial = std::vector<uint64_t>;    // degree() coefficients, the constant term first.
  using Exponent = std::span<const uint64_t>;  // 64-bit digits, the least significant first.

  Recurrence(Modulus modulus, std::vector<uint64_t> multipliers, uint64_t constant = 0);

  Modulus modulus() const { return modulus_; }
  const std::vector<uint64_t>& multipliers() const { return multipliers_; }
  uint64_t constant() const { return constant_; }
  size_t order() const { return multipliers_.size(); }
  // Of the characteristic polynomial, to which a constant adds the factor z - 1.
  size_t degree() const { return order() + (constant_ != 0 ? 1 : 0); }

  // The same recurrence modulo a divisor of m.
  Recurrence Modulo(Modulus divisor) const;
  Recurrence WithoutConstant() const { return {modulus_, multipliers_}; }

  // The value that follows the last k of `values`.
  uint64_t Next(std::span<const uint64_t> values) const;
  State Jump(const State& state, const Steps& steps) const {
    return Apply(PowerOfZ(steps.limbs), state);
  }

  // All degree() + 1 coefficients.
  std::vector<uint64_t> Characteristic() const;
  Polynomial PowerOfZ(Exponent exponent) const;
  Polynomial Power(const Polynomial& base, Exponent exponent) const;
  // The state n steps on, where `jump` is PowerOfZ(n).
  State Apply(const Polynomial& jump, const State& state) const;

 private:
  struct Tap {
    size_t lag;
    Multiplier times;
  };

  // Square and multiply; a null `base` stands for z.
  Polynomial Raise(const Polynomial* base, Exponent exponent) const;
  void ReduceProduct(std::vector<uint64_t>& product) const;

  Modulus modulus_;
  std::vector<uint64_t> multipliers_;
  uint64_t constant_;
  // The terms that are not zero in the recurrence of degree() that has no constant.
  std::vector<Tap> taps_;
};

}  // namespace headwater::core
