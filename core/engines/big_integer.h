// Exact integers of any size, for periods and lattices. Slow to compile: keep it out of headers
// that engines include.
#pragma once

#include <boost/multiprecision/cpp_int.hpp>
#include <cstdint>

#include "core/engines/steps.h"

namespace headwater::core {

using BigInteger = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                                 boost::multiprecision::et_off>;

inline int BitLength(const BigInteger& value) {
  return value == 0 ? 0 : static_cast<int>(msb(value)) + 1;
}

inline BigInteger ToBig(const Steps& steps) {
  BigInteger value = 0;
  for (int i = 3; i >= 0; --i) value = (value << 64) + steps.limbs[i];
  return value;
}

// The low 256 bits of a value that is not negative.
inline Steps ToSteps(BigInteger value) {
  Steps steps;
  for (uint64_t& limb : steps.limbs) {
    limb = static_cast<uint64_t>(value & UINT64_MAX);
    value >>= 64;
  }
  return steps;
}

}  // namespace headwater::core
