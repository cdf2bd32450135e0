#include "core/engines/modular/recurrence.h"

#include <algorithm>
#include <utility>

#include "core/base/interrupt.h"

namespace headwater::core {
namespace {

// `reversed` is the second factor, from its highest coefficient down.
void MultiplyPolynomials(Modulus m, std::span<const uint64_t> first,
                         std::span<const uint64_t> reversed, std::vector<uint64_t>& product) {
  const size_t top = first.size() - 1;
  product.resize(2 * top + 1);
  for (size_t n = 0; n < product.size(); ++n) {
    PollEvery<32>(n);
    const size_t from = n > top ? n - top : 0;
    product[n] = m.Dot(&first[from], &reversed[top + from - n], std::min(n, top) - from + 1);
  }
}

// Each cross term stands twice, so modulo 2 there are none.
void SquarePolynomial(Modulus m, std::span<const uint64_t> base, std::span<const uint64_t> reversed,
                      std::vector<uint64_t>& square) {
  const size_t top = base.size() - 1;
  square.resize(2 * top + 1);
  for (size_t n = 0; n < square.size(); ++n) {
    PollEvery<32>(n);
    const size_t from = n > top ? n - top : 0;
    const size_t crosses = m.last() == 1 ? 0 : (n + 1) / 2 - from;
    const uint64_t half = m.Dot(&base[from], &reversed[top + from - n], crosses);
    square[n] = m.Add(m.Add(half, half), n % 2 == 0 ? m.Multiply(base[n / 2], base[n / 2]) : 0);
  }
}

}  // namespace

Recurrence::Recurrence(Modulus modulus, std::vector<uint64_t> multipliers, uint64_t constant)
    : modulus_(modulus), multipliers_(std::move(multipliers)), constant_(constant) {
  const std::vector<uint64_t> characteristic = Characteristic();
  for (size_t lag = 1; lag <= degree(); ++lag) {
    const uint64_t factor = modulus_.Subtract(0, characteristic[degree() - lag]);
    if (factor != 0) taps_.push_back({lag, Multiplier(factor, modulus_)});
  }
}

Recurrence Recurrence::Modulo(Modulus divisor) const {
  std::vector<uint64_t> multipliers = multipliers_;
  for (uint64_t& multiplier : multipliers) multiplier = divisor.Reduce(multiplier);
  return {divisor, std::move(multipliers), divisor.Reduce(constant_)};
}

uint64_t Recurrence::Next(std::span<const uint64_t> values) const {
  uint64_t next = constant_;
  for (size_t lag = 1; lag <= order(); ++lag) {
    if (multipliers_[lag - 1] == 0) continue;
    next =
        modulus_.Add(next, modulus_.Multiply(multipliers_[lag - 1], values[values.size() - lag]));
  }
  return next;
}

std::vector<uint64_t> Recurrence::Characteristic() const {
  std::vector<uint64_t> polynomial(order() + 1, 1);
  for (size_t i = 0; i < order(); ++i) {
    polynomial[i] = modulus_.Subtract(0, multipliers_[order() - 1 - i]);
  }
  if (constant_ == 0) return polynomial;
  polynomial.insert(polynomial.begin(), 0);
  for (size_t i = 0; i <= order(); ++i) {
    polynomial[i] = modulus_.Subtract(polynomial[i], polynomial[i + 1]);
  }
  return polynomial;
}

void Recurrence::ReduceProduct(std::vector<uint64_t>& product) const {
  for (size_t n = product.size(); n-- > degree();) {
    PollEvery<32>(n);
    for (const Tap& tap : taps_) {
      product[n - tap.lag] = modulus_.Add(product[n - tap.lag], tap.times(product[n]));
    }
  }
  product.resize(degree());
}

Recurrence::Polynomial Recurrence::Raise(const Polynomial* base, Exponent exponent) const {
  const auto is_set = [&](size_t bit) { return (exponent[bit / 64] >> bit % 64 & 1) != 0; };
  size_t bits = 64 * exponent.size();
  while (bits > 0 && !is_set(bits - 1)) --bits;

  Polynomial power(degree());
  power[0] = 1;
  std::vector<uint64_t> reversed;
  std::vector<uint64_t> product;
  const auto take_product = [&] {
    ReduceProduct(product);
    power.swap(product);
  };
  while (bits-- > 0) {
    PollEvery<16>(bits);
    reversed.assign(power.rbegin(), power.rend());
    SquarePolynomial(modulus_, power, reversed, product);
    if (is_set(bits) && base == nullptr) product.insert(product.begin(), 0);
    take_product();
    if (is_set(bits) && base != nullptr) {
      reversed.assign(power.rbegin(), power.rend());
      MultiplyPolynomials(modulus_, *base, reversed, product);
      take_product();
    }
  }
  return power;
}

Recurrence::Polynomial Recurrence::PowerOfZ(Exponent exponent) const {
  return Raise(nullptr, exponent);
}

Recurrence::Polynomial Recurrence::Power(const Polynomial& base, Exponent exponent) const {
  return Raise(&base, exponent);
}

Recurrence::State Recurrence::Apply(const Polynomial& jump, const State& state) const {
  size_t terms = jump.size();
  while (terms > 1 && jump[terms - 1] == 0) --terms;
  std::vector<uint64_t> values = state;
  if (constant_ != 0) values.push_back(Next(values));
  while (values.size() < terms + order() - 1) {
    PollEvery<64>(values.size());
    uint64_t next = 0;
    for (const Tap& tap : taps_) {
      next = modulus_.Add(next, tap.times(values[values.size() - tap.lag]));
    }
    values.push_back(next);
  }
  State later(order());
  for (size_t j = 0; j < order(); ++j) {
    PollEvery<32>(j);
    later[j] = modulus_.Dot(jump.data(), &values[j], terms);
  }
  return later;
}

}  // namespace headwater::core
