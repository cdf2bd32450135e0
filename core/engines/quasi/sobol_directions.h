// Sobol's direction numbers, from the table of Joe and Kuo (2008) or from a file in its format.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "core/spec/arguments.h"

namespace headwater::core::quasi {

inline constexpr size_t kSobolBits = 64;

// v_(k+1) of coordinate j, as a fraction of 2^64, at index k * dimension + j. Reads the arguments
// `dimension` and `directions`.
absl::StatusOr<std::vector<uint64_t>> SobolDirections(const Arguments& arguments);

}  // namespace headwater::core::quasi
