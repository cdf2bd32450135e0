#include "core/laws/vector/covariance_root.h"

#include <algorithm>
#include <array>
#include <cfloat>
#include <charconv>
#include <cmath>
#include <optional>

#include "core/base/interrupt.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace headwater::core {
namespace {

// How far a matrix is trusted, in shares of a unit variance, so that its units do not matter.
struct MatrixPrecision {
  // For entries whose errors may lower an eigenvalue by this much. Adding it to the diagonal keeps
  // small pivots from magnifying them.
  static MatrixPrecision Blurred(double lift) { return {{4 * lift, 4 * lift}, lift}; }

  // A smaller pivot is rounding noise, whose root would be large. The remainder bounds asymmetry
  // too.
  CholeskyLimits limits = {.least_pivot = 0x1p-42, .remainder = 1e-8};
  double lift = 0;
};

// Whether it is a float32, or the shortest decimal of one.
bool MayBeFloat32(double entry) {
  if (std::abs(entry) > FLT_MAX) return false;
  const auto narrow = static_cast<float>(entry);
  if (narrow == entry) return true;
  std::array<char, 32> text = {};
  const char* end =
      std::to_chars(text.data(), text.data() + text.size(), narrow, std::chars_format::scientific)
          .ptr;
  double read = 0;
  std::from_chars(text.data(), end, read);
  return read == entry;
}

// Errors add up over a row, so a larger matrix may need more.
std::vector<double> LiftsFor(std::span<const double> covariance, size_t size) {
  for (size_t i = 0; i < covariance.size(); ++i) {
    PollEvery<512>(i);
    if (!MayBeFloat32(covariance[i])) return {0x1p-32};
  }
  std::vector<double> lifts = {0x1p-22};
  if (size >= 4) lifts.push_back(0x1p-19);
  if (size >= 256) lifts.push_back(0x1p-16);
  return lifts;
}

// A part that is known exactly, as after conditioning, comes out of a computation as rounding noise
// of either sign. This makes its row and column zero.
std::vector<double> WithoutNoiseRows(std::span<const double> covariance, size_t size) {
  double noise = 0;
  for (size_t i = 0; i < size; ++i) noise = std::max(noise, 1e-12 * covariance[i * size + i]);
  std::vector<double> cleaned(covariance.begin(), covariance.end());
  for (size_t i = 0; i < size; ++i) {
    Poll();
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
                                          std::span<const double> covariance, size_t size,
                                          const MatrixPrecision& precision = {}) {
  const double tolerance = precision.limits.remainder;
  std::vector<double> deviations(size);
  std::vector<double> correlation(size * size);
  for (size_t i = 0; i < size; ++i) {
    Poll();
    const double variance = covariance[i * size + i];
    if (variance < 0) {
      return Invalid(field, "must be positive semi-definite; the variance in row ", i + 1, " is ",
                     Shortest(variance));
    }
    deviations[i] = std::sqrt(variance);
    correlation[i * size + i] = variance > 0 ? 1 + precision.lift : 0;
    for (size_t j = 0; j < i; ++j) {
      const double entry = covariance[i * size + j];
      const double mirrored = covariance[j * size + i];
      const double largest = deviations[i] * deviations[j];
      if (std::abs(entry - mirrored) > tolerance * largest) {
        return Invalid(field, "must be symmetric; row ", i + 1, ", column ", j + 1, " is ",
                       Shortest(entry), " and its mirror image is ", Shortest(mirrored));
      }
      if (std::abs(entry) - largest > tolerance * largest) {
        return Invalid(field, "must be positive semi-definite; row ", i + 1, ", column ", j + 1,
                       " implies a correlation beyond 1");
      }
      correlation[i * size + j] = correlation[j * size + i] = entry == 0 ? 0 : entry / largest;
    }
  }
  // Only pivoting tells the rank reliably.
  std::optional<MatrixColumns> root = CholeskyColumns(correlation, size, precision.limits, true);
  if (!root) return Invalid(field, "must be positive semi-definite; it has a negative eigenvalue");
  if (root->size() == size) {
    std::optional<MatrixColumns> in_order =
        CholeskyColumns(correlation, size, precision.limits, false);
    if (in_order) root = std::move(in_order);
  }
  if (precision.lift > 0) {  // Each part gets back its own variance.
    std::vector<double> squares(size);
    for (const std::vector<double>& column : *root) {
      for (size_t i = 0; i < size; ++i) squares[i] += column[i] * column[i];
    }
    for (size_t i = 0; i < size; ++i) deviations[i] /= squares[i] > 0 ? std::sqrt(squares[i]) : 1;
  }
  for (std::vector<double>& column : *root) {
    Poll();
    for (size_t i = 0; i < size; ++i) column[i] *= deviations[i];
  }
  return *std::move(root);
}

}  // namespace

absl::StatusOr<MatrixColumns> CovarianceRoot(absl::string_view field,
                                             std::span<const double> covariance, size_t size) {
  absl::StatusOr<MatrixColumns> root = RootAsGiven(field, covariance, size);
  if (root.ok()) return root;
  const std::vector<double> cleaned = WithoutNoiseRows(covariance, size);
  if (!std::ranges::equal(cleaned, covariance)) root = RootAsGiven(field, cleaned, size);
  if (root.ok()) return root;
  for (const double lift : LiftsFor(cleaned, size)) {
    auto blurred = RootAsGiven(field, cleaned, size, MatrixPrecision::Blurred(lift));
    if (blurred.ok()) return blurred;
  }
  return root;
}

}  // namespace headwater::core
