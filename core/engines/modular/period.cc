#include "core/engines/modular/period.h"

#include <algorithm>
#include <iterator>
#include <utility>
#include <vector>

#include "core/base/interrupt.h"
#include "core/engines/modular/primes.h"

namespace headwater::core {
namespace {

// Above this degree only the lowest bit is studied, and only if the polynomial's factors have
// degrees that divide its own.
constexpr size_t kHighestFactoredDegree = 129;
// The most bits of p^k for an odd prime p.
constexpr size_t kMostFieldBits = 520;

std::vector<uint64_t> DigitsOf(const BigInteger& exponent) {
  std::vector<uint64_t> digits;
  export_bits(exponent, std::back_inserter(digits), 64, false);
  return digits;
}

// The degree of the greatest common divisor modulo a prime: Euclid's algorithm without inverses.
size_t GcdDegree(Modulus prime, std::vector<uint64_t> larger, std::vector<uint64_t> smaller) {
  const auto trim = [](std::vector<uint64_t>& polynomial) {
    while (!polynomial.empty() && polynomial.back() == 0) polynomial.pop_back();
  };
  for (trim(smaller); !smaller.empty(); larger.swap(smaller)) {
    for (; larger.size() >= smaller.size(); trim(larger)) {
      Poll();
      const Multiplier scale(smaller.back(), prime);
      const Multiplier cancel(larger.back(), prime);
      const size_t shift = larger.size() - smaller.size();
      for (size_t i = 0; i < larger.size(); ++i) {
        larger[i] = prime.Subtract(scale(larger[i]), i < shift ? 0 : cancel(smaller[i - shift]));
      }
    }
  }
  return larger.size() - 1;
}

// Degrees such that each irreducible factor's divides one of them; none if that is too hard.
// z^(p^d) - z is the product of the irreducible polynomials whose degree divides d.
std::vector<size_t> FactorDegrees(const Recurrence& field) {
  const Modulus prime = field.modulus();
  const size_t degree = field.degree();
  const std::vector<uint64_t> p = {prime.last() + 1};
  const Recurrence::Polynomial z = field.PowerOfZ(Steps(1).limbs);
  const BigInteger size = pow(BigInteger(p[0]), static_cast<unsigned>(degree));
  if (field.PowerOfZ(DigitsOf(size)) == z) return {degree};
  if (degree > kHighestFactoredDegree) return {};

  std::vector<size_t> degrees;
  std::vector<size_t> share(degree +
                            1);  // The total degree of the distinct factors of each degree.
  Recurrence::Polynomial power = z;
  for (size_t d = 1; d <= degree; ++d) {
    power = field.Power(power, p);
    Recurrence::Polynomial difference = power;
    for (size_t i = 0; i < degree; ++i) difference[i] = prime.Subtract(power[i], z[i]);
    share[d] = GcdDegree(prime, field.Characteristic(), difference);
    for (size_t smaller = 1; smaller < d; ++smaller) {
      if (d % smaller == 0) share[d] -= share[smaller];
    }
    if (share[d] != 0) degrees.push_back(d);
  }
  return degrees;
}

// The least common multiple of p^d - 1 over the degrees, factored by its cyclotomic parts.
Factors UnitOrders(const BigInteger& prime, const std::vector<size_t>& degrees) {
  Factors factors;
  std::vector<BigInteger> cyclotomic(degrees.back() + 1);
  for (size_t d = 1; d < cyclotomic.size(); ++d) {
    if (std::ranges::none_of(degrees, [d](size_t degree) { return degree % d == 0; })) continue;
    Poll();
    cyclotomic[d] = pow(prime, static_cast<unsigned>(d)) - 1;
    for (size_t smaller = 1; smaller < d; ++smaller) {
      if (d % smaller == 0) cyclotomic[d] /= cyclotomic[smaller];
    }
    MultiplyIn(factors, cyclotomic[d]);
  }
  return factors;
}

// What is known of a period, gathered over the primes of m.
struct PeriodEvidence {
  BigInteger proved = 1;   // Divides the period.
  BigInteger unsplit = 1;  // Composites, of each of which some prime divides the period.
  bool complete = true;    // Whether every prime power of m was studied in full.
};

// `multiple` is a multiple of the period. Keeps each of its factors as often as the period needs.
void FindOrder(const Recurrence& ring, std::span<const Recurrence::State> states,
               const Factors& multiple, PeriodEvidence& evidence) {
  const auto returns = [&](const Recurrence::Polynomial& jump) {
    return std::ranges::all_of(states,
                               [&](const auto& state) { return ring.Apply(jump, state) == state; });
  };
  BigInteger whole = 1;
  for (const auto& [factor, exponent] : multiple.powers) whole *= pow(factor, exponent);
  for (const auto& [factor, exponent] : multiple.powers) {
    Recurrence::Polynomial jump = ring.PowerOfZ(DigitsOf(whole / pow(factor, exponent)));
    BigInteger needed = 1;
    for (int left = exponent; left > 0 && !returns(jump); --left) {
      needed *= factor;
      if (left > 1) jump = ring.Power(jump, DigitsOf(factor));
    }
    const bool prime = multiple.complete || IsPrime(factor);
    BigInteger& part = prime ? evidence.proved : evidence.unsplit;
    part = lcm(part, needed);
  }
}

void StudyPrimePower(const Recurrence& recurrence, std::span<const Recurrence::State> states,
                     const BigInteger& prime, int exponent, PeriodEvidence& evidence) {
  const Recurrence field = recurrence.Modulo(Modulus(ToSteps(prime).Low128()));
  const size_t degree = recurrence.degree();
  const bool large = degree > kHighestFactoredDegree;
  const bool too_hard = prime != 2 && (large || degree * BitLength(prime) > kMostFieldBits);
  std::vector<size_t> degrees = too_hard ? std::vector<size_t>() : FactorDegrees(field);
  if (degrees.empty() || (large && exponent > 1)) evidence.complete = false;
  if (degrees.empty()) return;
  if (large) exponent = 1;

  // Powers of p come from repeated factors, and from lifting a period from p to p^e.
  Factors multiple = UnitOrders(prime, degrees);
  multiple.powers[prime] = exponent - 1;
  for (BigInteger power = 1; power < degree; power *= prime) ++multiple.powers[prime];

  const Recurrence ring = recurrence.Modulo(Modulus(ToSteps(pow(prime, exponent)).Low128()));
  const bool invertible = field.multipliers().back() != 0;
  std::vector<Recurrence::State> on_cycle(states.begin(), states.end());
  for (Recurrence::State& state : on_cycle) {
    for (uint64_t& value : state) value = ring.modulus().Reduce(value);
    if (!invertible) state = ring.Jump(state, Uint128{degree} * exponent);
  }
  FindOrder(ring, on_cycle, multiple, evidence);
}

}  // namespace

Period PeriodOf(const Recurrence& recurrence, std::span<const Recurrence::State> states) {
  const auto is_fixed = [&](const Recurrence::State& state) {
    const uint64_t next = recurrence.Next(state);
    return std::ranges::all_of(state, [next](uint64_t value) { return value == next; });
  };
  if (std::ranges::all_of(states, is_fixed)) return {};
  PeriodEvidence evidence;
  for (const auto& [prime, exponent] : Factorise(ToBig(recurrence.modulus().value())).powers) {
    StudyPrimePower(recurrence, states, prime, exponent, evidence);
  }
  Period period{.at_least = evidence.proved, .divides = lcm(evidence.proved, evidence.unsplit)};
  if (evidence.unsplit > 1 && gcd(evidence.proved, evidence.unsplit) == 1) {
    period.at_least *= kTrialDivisionLimit;
  }
  if (!evidence.complete) period.divides.reset();
  return period;
}

// Every state is zero plus a sum of shifted impulses, so its period divides that of these two.
Period LongestPeriod(const Recurrence& recurrence) {
  std::vector<Recurrence::State> states(2, Recurrence::State(recurrence.order()));
  states.front().back() = 1;
  return PeriodOf(recurrence, states);
}

}  // namespace headwater::core
