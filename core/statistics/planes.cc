// The spectral test from values alone. The points of any generator that is linear modulo m lie on
// parallel planes, and lattice reduction finds them from a few dozen values: Stern, "Secret linear
// congruential generators are not cryptographically secure" (1987).
#include "core/statistics/planes.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/statistics/judge.h"
#include "core/statistics/tests.h"

namespace headwater::statistics {
namespace {

// A lattice vector: its coordinates in a frame that keeps the basis triangular, and then its h.
using PlaneVector = std::vector<double>;

void ShortenBy(PlaneVector& vector, const PlaneVector& other, size_t diagonal) {
  const double ratio = vector[diagonal] / other[diagonal];
  if (std::abs(ratio) <= 0.5) return;
  const double times = std::round(ratio);
  for (size_t i = 0; i < vector.size(); ++i) vector[i] -= times * other[i];
}

// Lenstra, Lenstra and Lovasz, with Givens rotations. Unlike the exact reduction behind `analyze`
// it takes a millisecond, and its rounding can only lose planes, since they are then counted.
void ReduceTriangularBasis(std::vector<PlaneVector>& basis) {
  constexpr int kMostSteps = 100'000;
  size_t k = 1;
  for (int step = 0; step < kMostSteps && k < basis.size(); ++step) {
    for (size_t j = k; j-- > 0;) ShortenBy(basis[k], basis[j], j);
    const double along = basis[k][k - 1];
    const double across = basis[k][k];
    const double length = std::sqrt(along * along + across * across);
    if (length >= 0.95 * std::abs(basis[k - 1][k - 1])) {
      ++k;
      continue;
    }
    std::swap(basis[k - 1], basis[k]);
    const double cosine = along / length;
    const double sine = across / length;
    for (size_t j = k - 1; j < basis.size(); ++j) {
      const double first = basis[j][k - 1];
      basis[j][k - 1] = cosine * first + sine * basis[j][k];
      basis[j][k] = cosine * basis[j][k] - sine * first;
    }
    basis[k - 1][k] = 0;
    k = std::max<size_t>(k - 1, 1);
  }
}

// A short h for which h . (x[e] - x[0]) is nearly whole in each equation e. Each part is less than
// 2^20, and two or more are not zero: one alone would only show a grid that the values lie on.
std::vector<int32_t> FitPlanes(std::span<const double> u, double resolution,
                               const PlaneSearch& search) {
  constexpr double kWhole = 1 << kTopBits;
  const auto [dimension, stride, equations, skipped] = search;
  const size_t rank = equations + dimension;
  std::vector<PlaneVector> basis(rank, PlaneVector(rank + dimension));
  for (size_t e = 0; e < equations; ++e) basis[e][e] = kWhole;
  for (size_t i = 0; i < dimension; ++i) {
    PlaneVector& vector = basis[equations + i];
    for (size_t e = 0; e < equations; ++e) vector[e] = (u[(e + 1) * stride + i] - u[i]) * kWhole;
    vector[equations + i] = std::max(1.0, resolution * kWhole);  // The error of one value.
    vector[rank + i] = 1;
  }
  ReduceTriangularBasis(basis);
  for (const PlaneVector& vector : basis) {
    const std::span<const double> h = std::span(vector).last(dimension);
    const bool small = std::ranges::all_of(h, [](double part) { return std::abs(part) < 0x1p20; });
    if (small && std::ranges::count(h, 0.0) + 2 <= std::ssize(h)) return {h.begin(), h.end()};
  }
  return std::vector<int32_t>(dimension, 1);
}

}  // namespace

// The last value that a counted point gives any weight is later than all that the fit and the
// points before it used. A multiple of its top bits by less than 2^20 is even on a grid that
// divides the band about zero. So the hits are independent, each with chance 1/8.
Result JudgePlanes(std::string variant, Subject& subject, const PlaneSearch& search,
                   const Options& options) {
  const std::span<const double> u = subject.spread().subspan(search.skipped);
  const std::vector<int32_t> h = FitPlanes(u, subject.resolution(), search);
  const auto height = [&](size_t point) {
    uint32_t sum = 0;
    for (size_t i = 0; i < h.size(); ++i) {
      sum += static_cast<uint32_t>(h[i]) * TopBits(u[point * search.stride + i]);
    }
    return sum;
  };
  const uint32_t plane = height(0);
  const size_t first = search.equations + search.dimension;
  Hits hits{.trials = 1024, .chance = kNearZeroChance};
  for (size_t i = 0; i < hits.trials; ++i) hits.count += IsNearZero(height(first + i) - plane);
  Result result = JudgeHits(std::move(variant), hits, options);
  result.basis = Basis::kExact;
  for (size_t i = 0; i < h.size(); ++i) result.details.emplace_back(absl::StrCat("h", i + 1), h[i]);
  return result;
}

// Planes are found down to about 2^-12 apart, which a state of up to 12 bits a dimension must have.
Results TestHyperplanes(Subject& subject, const Options& options) {
  const size_t dimension = subject.size() < 1 << 16 ? 8 : 12;
  return {JudgePlanes(absl::StrCat("dimension=", dimension), subject,
                      {.dimension = dimension, .equations = dimension}, options)};
}

}  // namespace headwater::statistics
