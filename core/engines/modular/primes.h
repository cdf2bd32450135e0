// Primes and factors, in bounded time and with the same answer on every machine.
#pragma once

#include <map>

#include "core/engines/big_integer.h"

namespace headwater::core {

// Miller-Rabin to the first 13 prime bases: a proof below 2^81 (Sorenson and Webster 2017).
bool IsPrime(const BigInteger& number);

// A factor that cannot be split has no prime below this.
inline constexpr unsigned kTrialDivisionLimit = 1 << 10;

struct Factors {
  // Each factor with its exponent.
  std::map<BigInteger, int> powers;
  // If not, some factor above 2^64 is composite and could not be split.
  bool complete = true;
};

// Multiplies `factors` by a positive number. Trial division, then Pollard's rho in Brent's form.
void MultiplyIn(Factors& factors, BigInteger number);

Factors Factorise(const BigInteger& number);

}  // namespace headwater::core
