#pragma once

#include <cstddef>

#include "core/engines/binary/polynomial.h"

namespace headwater::core::gf2 {

// The characteristic polynomial of the shortest linear recurrence that gives the first `count`
// coefficients of `sequence`. It is unique if its degree is at most count / 2.
Polynomial MinimalPolynomial(const Polynomial& sequence, size_t count);

}  // namespace headwater::core::gf2
