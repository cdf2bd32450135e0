#include "core/engines/modular/primes.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <optional>
#include <vector>

#include "core/base/interrupt.h"

namespace headwater::core {
namespace {

constexpr std::array<unsigned, 13> kWitnesses = {2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41};
// A word has a factor below 2^32, which takes about 2^16 steps. Larger numbers get a token effort.
constexpr uint64_t kRhoStepsForWord = uint64_t{1} << 22;
constexpr uint64_t kRhoStepsForBig = uint64_t{1} << 12;
constexpr uint64_t kRhoBatch = 64;

uint64_t ProductModulo(uint64_t left, uint64_t right, uint64_t modulus) {
  return static_cast<uint64_t>(Uint128{left} * right % modulus);
}
BigInteger ProductModulo(const BigInteger& left, const BigInteger& right,
                         const BigInteger& modulus) {
  return left * right % modulus;
}

// A proper divisor, from the cycle of x -> x^2 + increment (Brent 1980).
template <typename Number>
std::optional<Number> RhoDivisor(const Number& number, unsigned increment, uint64_t steps) {
  using std::gcd;
  Number hare = 2;
  Number tortoise = hare;
  Number product = 1;
  for (uint64_t step = 1; step <= steps; ++step) {
    hare = ProductModulo(hare, hare, number);
    hare = hare >= number - increment ? hare - (number - increment) : hare + increment;
    const Number gap = hare > tortoise ? hare - tortoise : tortoise - hare;
    const Number next = ProductModulo(product, gap, number);
    if (next == 0 || step % kRhoBatch == 0) {
      Poll();
      // A product of zero has taken in every factor, so look at the one before.
      Number divisor = gcd(next == 0 ? product : next, number);
      if (divisor != 1) return divisor;
      if (next == 0) return std::nullopt;
    }
    product = next;
    if ((step & (step - 1)) == 0) tortoise = hare;
  }
  return std::nullopt;
}

std::optional<BigInteger> ProperDivisor(const BigInteger& composite) {
  if (BigInteger root = sqrt(composite); root * root == composite) return root;
  if (BitLength(composite) > 64) return RhoDivisor(composite, 1, kRhoStepsForBig);
  for (unsigned increment = 1; increment <= 32; ++increment) {
    const auto word = static_cast<uint64_t>(composite);
    if (const auto divisor = RhoDivisor(word, increment, kRhoStepsForWord)) return *divisor;
  }
  return std::nullopt;
}

}  // namespace

bool IsPrime(const BigInteger& number) {
  if (number < 2) return false;
  for (const unsigned prime : kWitnesses) {
    if (integer_modulus(number, prime) == 0) return number == prime;
  }
  const BigInteger last = number - 1;
  const unsigned twos = lsb(last);
  const BigInteger odd = last >> twos;
  return std::ranges::all_of(kWitnesses, [&](unsigned witness) {
    BigInteger power = 1;
    for (int bit = BitLength(odd) - 1; bit >= 0; --bit) {
      PollEvery<16>(bit);
      power = power * power * (bit_test(odd, bit) ? witness : 1) % number;
    }
    if (power == 1) return true;
    for (unsigned i = 1; i < twos && power != last; ++i) power = power * power % number;
    return power == last;
  });
}

void MultiplyIn(Factors& factors, BigInteger number) {
  for (unsigned divisor = 2; divisor < kTrialDivisionLimit && number > 1; ++divisor) {
    PollEvery<256>(divisor);
    for (; integer_modulus(number, divisor) == 0; number /= divisor) ++factors.powers[divisor];
  }
  std::vector<BigInteger> pending;
  if (number > 1) pending.push_back(number);
  while (!pending.empty()) {
    const BigInteger part = pending.back();
    pending.pop_back();
    Poll();
    if (factors.powers.contains(part) || IsPrime(part)) {
      ++factors.powers[part];
    } else if (const std::optional<BigInteger> divisor = ProperDivisor(part)) {
      pending.push_back(*divisor);
      pending.push_back(part / *divisor);
    } else {
      ++factors.powers[part];
      factors.complete = false;
    }
  }
}

Factors Factorise(const BigInteger& number) {
  Factors factors;
  MultiplyIn(factors, number);
  return factors;
}

}  // namespace headwater::core
