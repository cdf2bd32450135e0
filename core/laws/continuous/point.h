// What a law becomes when its spread is 0: one value, for certain.
#pragma once

#include "core/laws/law.h"

namespace headwater::core {

// Takes `input`, `inputs`, `shape` and `monotone` from the traits that the law has by this method
// when it is no point, so that its cost and its uses stay the same. The default is inversion.
LawPtr MakePoint(double value, const LawTraits& usual = {});

// Whether a scalar law has one real value, which is then `lowest`. A sum of points has, too.
inline bool IsPoint(const LawTraits& traits) {
  return traits.type == ValueType::kFloat64 && traits.shape.empty() && traits.discrete &&
         traits.lowest == traits.highest;
}

}  // namespace headwater::core
