// The expansion of Cornish and Fisher (1938) for the centred logit z of beta(a, b). With w the
// normal quantile, e^2 = 1/a + 1/b and d = (b - a) / (a + b),
//
//   z = e (y_0 + e y_1 + e^2 y_2 + ...),   y_0 = w,   y_1 = -d (w^2 + 2) / 6,
//
// where y_k is w (for an even k) or d (for an odd k) times a polynomial in w^2 and d^2.
#pragma once

#include <array>

namespace headwater::core {

inline constexpr int kLargeShapeOrder = 11;

// Entry [k][j][i] belongs to w^(2 j) d^(2 i) in that polynomial: j <= (k + 1) / 2 and i <= k / 2.
using LargeShapeTerms =
    std::array<std::array<std::array<double, kLargeShapeOrder / 2 + 1>, (kLargeShapeOrder + 3) / 2>,
               kLargeShapeOrder + 1>;

const LargeShapeTerms& TermsForLargeShapes();

}  // namespace headwater::core
