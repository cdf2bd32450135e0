#pragma once

#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace headwater::core {

// The columns of a matrix L with L L' = covariance, as many as its rank. L is the lower Cholesky
// factor unless the matrix is singular or nearly so, when it is the one with diagonal pivoting
// (Higham, "Analysis of the Cholesky decomposition of a semi-definite matrix", 1990).
using MatrixColumns = std::vector<std::vector<double>>;
absl::StatusOr<MatrixColumns> CovarianceRoot(absl::string_view field,
                                             std::span<const double> covariance, size_t size);

}  // namespace headwater::core
