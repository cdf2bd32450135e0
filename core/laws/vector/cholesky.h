#pragma once

#include <optional>
#include <span>
#include <vector>

namespace headwater::core {

using MatrixColumns = std::vector<std::vector<double>>;

struct CholeskyLimits {
  double least_pivot = 0;
  double remainder = 0;  // The largest entry that counts as zero.
};

// Takes columns out of a symmetric matrix, in order or largest pivot first, while there is a pivot.
// Gives nothing if what is left is not zero.
std::optional<MatrixColumns> CholeskyColumns(std::span<const double> matrix, size_t size,
                                             const CholeskyLimits& limits, bool pivoting);

}  // namespace headwater::core
