// The spectral test (Coveyou and MacPherson 1967; Knuth, TAOCP 3.3.4), in exact integers.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/engines/big_integer.h"

namespace headwater::core {

inline constexpr size_t kHighestLatticeDimension = 8;

// One value of a linear generator, as the weights of the state's k words.
using LatticeRow = std::vector<BigInteger>;

// Knuth's nu^2 for these values taken together: they lie on hyperplanes 1/nu apart. It is the least
// squared length of an integer vector h, not zero, for which the sum of h[i] * rows[i] is 0 mod m.
BigInteger NuSquared(std::span<const LatticeRow> rows, const BigInteger& modulus);

// Three times the t-th power of Hermite's constant, for t from 2 to 8. No lattice with n points in
// the unit cube has a nu^2 above that constant times n^(2/t).
int TripleHermitePower(size_t dimension);

}  // namespace headwater::core
