// The period of a linear recurrence modulo m, without stepping through it (Knuth, TAOCP 3.2.2).
#pragma once

#include <optional>
#include <span>

#include "core/engines/big_integer.h"
#include "core/engines/modular/recurrence.h"

namespace headwater::core {

// The length of the cycle that a sequence ends in. The effort is bounded, so where p^k - 1 is too
// hard to factor for a prime p of m, less is known. Layouts depend on it: the bounds are frozen.
struct Period {
  bool exact() const { return divides == at_least; }

  BigInteger at_least = 1;
  std::optional<BigInteger> divides = BigInteger(1);
};

// Of all the states together.
Period PeriodOf(const Recurrence& recurrence, std::span<const Recurrence::State> states);

// The longest of any state.
Period LongestPeriod(const Recurrence& recurrence);

}  // namespace headwater::core
