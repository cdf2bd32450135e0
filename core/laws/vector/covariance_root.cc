#include "core/laws/vector/covariance_root.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/base/status.h"
#include "core/base/text.h"

namespace headwater::core {
namespace {

// Both are shares of a unit variance, so that the units of the parts do not matter.
constexpr double kCovarianceTolerance = 1e-8;  // Of asymmetry, and of a negative remainder.
constexpr double kLeastPivot = 0x1p-42;        // Less is rounding noise, whose root would be large.

// Takes columns out of a correlation matrix, in order or largest pivot first, while there is a
// pivot. Fails if what is left is not zero.
std::optional<MatrixColumns> CholeskyColumns(MatrixColumns rest, bool pivoting) {
  const size_t size = rest.size();
  MatrixColumns root;
  for (size_t step = 0; step < size; ++step) {
    size_t pivot = pivoting ? 0 : step;
    for (size_t i = 1; pivoting && i < size; ++i) {
      if (rest[i][i] > rest[pivot][pivot]) pivot = i;
    }
    if (!(rest[pivot][pivot] > kLeastPivot)) break;
    std::vector<double> column = rest[pivot];
    const double deviation = std::sqrt(column[pivot]);
    for (double& entry : column) entry /= deviation;
    for (size_t i = 0; i < size; ++i) {
      if (const double factor = column[i]; factor != 0) {
        for (size_t j = pivoting ? 0 : step; j < size; ++j) rest[i][j] -= factor * column[j];
      }
      rest[i][pivot] = 0;
    }
    std::ranges::fill(rest[pivot], 0);
    root.push_back(std::move(column));
  }
  const auto is_zero = [](double entry) { return std::abs(entry) <= kCovarianceTolerance; };
  for (const std::vector<double>& row : rest) {
    if (!std::ranges::all_of(row, is_zero)) return std::nullopt;
  }
  return root;
}

// A part that is known exactly, as after conditioning, comes out of a computation as rounding noise
// of either sign. This makes its row and column zero.
std::vector<double> WithoutNoiseRows(std::span<const double> covariance, size_t size) {
  double noise = 0;
  for (size_t i = 0; i < size; ++i) noise = std::max(noise, 1e-12 * covariance[i * size + i]);
  std::vector<double> cleaned(covariance.begin(), covariance.end());
  for (size_t i = 0; i < size; ++i) {
    double largest = 0;
    for (size_t j = 0; j < size; ++j) {
      largest = std::max(
          {largest, std::abs(covariance[i * size + j]), std::abs(covariance[j * size + i])});
    }
    if (largest > noise) continue;
    for (size_t j = 0; j < size; ++j) cleaned[i * size + j] = cleaned[j * size + i] = 0;
  }
  return cleaned;
}

absl::StatusOr<MatrixColumns> RootAsGiven(absl::string_view field,
                                          std::span<const double> covariance, size_t size) {
  std::vector<double> deviations(size);
  MatrixColumns correlation(size, std::vector<double>(size));
  for (size_t i = 0; i < size; ++i) {
    const double variance = covariance[i * size + i];
    if (variance < 0) {
      return Invalid(field, "must be positive semi-definite; the variance in row ", i + 1, " is ",
                     Shortest(variance));
    }
    deviations[i] = std::sqrt(variance);
    correlation[i][i] = variance > 0 ? 1 : 0;
    for (size_t j = 0; j < i; ++j) {
      const double entry = covariance[i * size + j];
      const double mirrored = covariance[j * size + i];
      const double largest = deviations[i] * deviations[j];
      if (std::abs(entry - mirrored) > kCovarianceTolerance * largest) {
        return Invalid(field, "must be symmetric; row ", i + 1, ", column ", j + 1, " is ",
                       Shortest(entry), " and its mirror image is ", Shortest(mirrored));
      }
      if (std::abs(entry) - largest > kCovarianceTolerance * largest) {
        return Invalid(field, "must be positive semi-definite; row ", i + 1, ", column ", j + 1,
                       " implies a correlation beyond 1");
      }
      correlation[i][j] = correlation[j][i] = entry == 0 ? 0 : entry / largest;
    }
  }
  // Only pivoting tells the rank reliably.
  std::optional<MatrixColumns> root = CholeskyColumns(correlation, true);
  if (!root) return Invalid(field, "must be positive semi-definite; it has a negative eigenvalue");
  if (root->size() == size) {
    std::optional<MatrixColumns> in_order = CholeskyColumns(std::move(correlation), false);
    if (in_order) root = std::move(in_order);
  }
  for (std::vector<double>& column : *root) {
    for (size_t i = 0; i < size; ++i) column[i] *= deviations[i];
  }
  return *std::move(root);
}

}  // namespace

absl::StatusOr<MatrixColumns> CovarianceRoot(absl::string_view field,
                                             std::span<const double> covariance, size_t size) {
  absl::StatusOr<MatrixColumns> root = RootAsGiven(field, covariance, size);
  return root.ok() ? root : RootAsGiven(field, WithoutNoiseRows(covariance, size), size);
}

}  // namespace headwater::core
