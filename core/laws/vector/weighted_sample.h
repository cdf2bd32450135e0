#pragma once

#include "core/laws/catalogue.h"

namespace headwater::core {

// `sample` with its argument `weights`: k of n, each picked by the weights that are left.
absl::StatusOr<LawPtr> MakeWeightedSample(const Arguments& arguments, size_t n, size_t k);

}  // namespace headwater::core
