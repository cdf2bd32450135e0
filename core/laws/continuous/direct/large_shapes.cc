// With ' for d/dw, y = z / e obeys the quantile equation y'' + w y' = L(y) y'^2, where -L is the
// slope of its log density (Steinbrecher and Shaw, "Quantile mechanics", 2008). That is solved for
// one power of e after another.
#include "core/laws/continuous/direct/large_shapes.h"

#include <cstddef>
#include <vector>

#include "core/base/float_environment.h"

namespace headwater::core {
namespace {

// A polynomial in e, w and d. No power of w is more than 1 above that of e, and none of d is above.
class ShapeSeries {
 public:
  double& At(int e, int w, int d) { return terms_[(e * kSide + w) * kSide + d]; }
  double At(int e, int w, int d) const { return terms_[(e * kSide + w) * kSide + d]; }

  // Adds factor e^e w^w d^d times `other`, up to this order in e.
  void Add(double factor, int e, int w, int d, const ShapeSeries& other, int order) {
    for (int k = 0; k + e <= order; ++k) {
      for (int j = 0; j + w < kSide; ++j) {
        for (int i = 0; i <= k; ++i) At(k + e, j + w, i + d) += factor * other.At(k, j, i);
      }
    }
  }

  ShapeSeries Times(const ShapeSeries& other, int order) const {
    ShapeSeries product;
    for (int k = 0; k <= order; ++k) {
      for (int j = 0; j < kSide; ++j) {
        for (int i = 0; i <= k; ++i) {
          if (At(k, j, i) != 0) product.Add(At(k, j, i), k, j, i, other, order);
        }
      }
    }
    return product;
  }

 private:
  static constexpr int kSide = kLargeShapeOrder + 2;

  std::vector<double> terms_ = std::vector<double>(size_t{kSide} * kSide * kSide);
};

// L, with w standing for y, from dL/dy = 1 + e d L - e^2 L^2 (1 - d^2) / 4.
ShapeSeries SlopeOfLogitBeta() {
  ShapeSeries slope;
  slope.At(0, 1, 0) = 1;
  for (int k = 1; k <= kLargeShapeOrder; ++k) {
    const ShapeSeries square = slope.Times(slope, k - 2);
    ShapeSeries derivative;
    derivative.Add(1, 1, 0, 1, slope, k);
    derivative.Add(-0.25, 2, 0, 0, square, k);
    derivative.Add(0.25, 2, 0, 2, square, k);
    for (int i = 0; i <= k; ++i) slope.At(k, k + 1, i) = derivative.At(k, k, i) / (k + 1);
  }
  return slope;
}

LargeShapeTerms SolveQuantileEquation() {
  const FloatEnvironment environment;
  const ShapeSeries slope = SlopeOfLogitBeta();
  LargeShapeTerms terms = {};
  ShapeSeries y;
  ShapeSeries rise;  // y'.
  terms[0][0][0] = y.At(0, 1, 0) = rise.At(0, 0, 0) = 1;
  for (int k = 1; k <= kLargeShapeOrder; ++k) {
    // y_k'' - w y_k' - y_k is the part of L(y) y'^2 that the lower orders give.
    ShapeSeries known;
    ShapeSeries power = rise.Times(rise, k);
    for (int n = 0; n <= k; ++n) {
      power = power.Times(y, k - n);
      for (int i = 0; i <= n; ++i) known.Add(slope.At(n, n + 1, i), n, 0, i, power, k);
    }
    for (int i = k % 2; i <= k; i += 2) {
      double term = 0;
      for (int j = k + 1; j >= 0; j -= 2) {
        term = (j + 2) * term - known.At(k, j, i) / (j + 1);
        terms[k][j / 2][i / 2] = y.At(k, j, i) = term;
        if (j > 0) rise.At(k, j - 1, i) = j * term;
      }
    }
  }
  return terms;
}

}  // namespace

const LargeShapeTerms& TermsForLargeShapes() {
  static const LargeShapeTerms kTerms = SolveQuantileEquation();
  return kTerms;
}

}  // namespace headwater::core
