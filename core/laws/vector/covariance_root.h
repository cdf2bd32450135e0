#pragma once

#include <span>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/laws/vector/cholesky.h"

namespace headwater::core {

// The columns of a matrix L with L L' = covariance, as many as its rank. L is the lower Cholesky
// factor unless the matrix is singular or nearly so, when it is the one with diagonal pivoting
// (Higham, "Analysis of the Cholesky decomposition of a semi-definite matrix", 1990).
// A matrix that is indefinite only by its rounding, to float32 say, is taken as singular.
absl::StatusOr<MatrixColumns> CovarianceRoot(absl::string_view field,
                                             std::span<const double> covariance, size_t size);

}  // namespace headwater::core
