#include "core/analysis/conditions.h"

#include <algorithm>
#include <string>
#include <utility>

#include "absl/strings/str_join.h"
#include "core/engines/modular/period.h"
#include "core/engines/modular/primes.h"

namespace headwater::analysis {
namespace {

using core::BigInteger;

Condition Judge(std::string statement, std::optional<bool> holds, std::string evidence) {
  return {std::move(statement), holds, holds.value_or(true) ? "" : std::move(evidence)};
}

Condition CoprimeToModulus(absl::string_view name, uint64_t value, core::Modulus m) {
  return Judge(absl::StrCat(name, " and m are coprime"), m.Gcd(value) == 1,
               absl::StrCat("both are multiples of ", core::ToBig(m.Gcd(value)).str()));
}

// Hull and Dobell's three conditions for the period m.
std::vector<Condition> MixedConditions(const core::Recurrence& lcg, const core::Factors& factors) {
  const uint64_t a = lcg.multipliers().front();
  std::vector<std::string> missed;
  for (const auto& [prime, exponent] : factors.powers) {
    if ((a - 1) % prime != 0) missed.push_back(prime.str());
  }
  return {CoprimeToModulus("c", lcg.constant(), lcg.modulus()),
          Judge("a-1 is a multiple of every prime factor of m", missed.empty(),
                absl::StrCat(a - 1, " is no multiple of ", absl::StrJoin(missed, " or "))),
          Judge("a-1 is a multiple of 4 if m is", lcg.modulus().value() % 4 != 0 || a % 4 == 1,
                absl::StrCat(a - 1, " is no multiple of 4"))};
}

// For the period lambda(m), Carmichael's function: the most that c = 0 allows.
std::vector<Condition> MultiplicativeConditions(const core::Recurrence& lcg,
                                                const core::Factors& factors) {
  const core::Modulus m = lcg.modulus();
  const uint64_t a = lcg.multipliers().front();
  BigInteger lambda = 1;
  for (const auto& [prime, exponent] : factors.powers) {
    lambda = lcm(lambda, (prime - 1) * pow(prime, exponent - (prime == 2 && exponent > 2 ? 2 : 1)));
  }
  std::string statement = "a has the greatest order modulo m, for a period of ";
  if (m.IsPowerOfTwo() && m.last() >= 15) statement = "a mod 8 is 3 or 5, for a period of m/4 = ";
  if (lambda == m.last())
    statement = "a is a primitive root of the prime m, for a period of m-1 = ";
  const BigInteger order = core::LongestPeriod(lcg).at_least;
  return {CoprimeToModulus("a", a, m), Judge(statement + lambda.str(), order == lambda,
                                             absl::StrCat("its period is ", order.str()))};
}

// Whether the longest period is `wanted`, if what is known of it decides that.
Condition ReachesPeriod(std::string statement, const core::Recurrence& recurrence,
                        const BigInteger& wanted) {
  const core::Period period = core::LongestPeriod(recurrence);
  std::optional<bool> holds;
  if (period.divides && (period.exact() || period.divides != wanted))
    holds = period.divides == wanted;
  return Judge(std::move(statement), holds,
               absl::StrCat("the period there ", period.exact() ? "is " : "divides ",
                            period.divides.value_or(0).str(), ", not ", wanted.str()));
}

// For the period (p^k - 1) p^(e-1) modulo each prime power p^e of m.
std::vector<Condition> HigherOrderConditions(const core::Algebra& algebra,
                                             const core::Factors& factors, bool seeded) {
  const core::Recurrence linear = algebra.recurrence.WithoutConstant();
  const auto modulo = [&](const BigInteger& divisor) {
    return linear.Modulo(core::Modulus(core::ToSteps(divisor).Low128()));
  };
  std::vector<Condition> conditions;
  for (const auto& [factor, exponent] : factors.powers) {
    const auto p = static_cast<uint64_t>(factor);
    const BigInteger units = pow(factor, static_cast<unsigned>(linear.order())) - 1;
    conditions.push_back(
        ReachesPeriod(absl::StrCat("the characteristic polynomial is primitive modulo ", p),
                      modulo(factor), units));
    if (exponent > 1 && conditions.back().holds == true) {
      conditions.push_back(ReachesPeriod(
          absl::StrCat("each further power of ", p, " in the modulus multiplies the period by ", p),
          modulo(pow(factor, exponent)), units * pow(factor, exponent - 1)));
    }
    if (seeded && algebra.view == core::Algebra::View::kOutput &&
        algebra.recurrence.constant() == 0) {
      conditions.push_back(
          Judge(absl::StrCat("some number of the state is no multiple of ", p),
                std::ranges::any_of(algebra.states.front(), [p](uint64_t x) { return x % p != 0; }),
                "all are"));
    }
  }
  return conditions;
}

}  // namespace

std::vector<Condition> FullPeriodConditions(const core::Algebra& algebra, bool seeded) {
  const core::Recurrence& recurrence = algebra.recurrence;
  const core::Factors factors = core::Factorise(core::ToBig(recurrence.modulus().value()));
  if (recurrence.order() > 1) return HigherOrderConditions(algebra, factors, seeded);
  if (recurrence.constant() != 0) return MixedConditions(recurrence, factors);
  std::vector<Condition> conditions = MultiplicativeConditions(recurrence, factors);
  if (seeded) {
    conditions.push_back(CoprimeToModulus("x0", algebra.states[0][0], recurrence.modulus()));
  }
  return conditions;
}

}  // namespace headwater::analysis
