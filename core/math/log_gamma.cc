#include "core/math/log_gamma.h"

#include <array>

#include "core/math/elementary.h"
#include "core/math/series.h"

namespace headwater::core {

double StirlingError(double x) {
  // B(2k) / (2k (2k - 1)): Abramowitz and Stegun 6.1.40.
  constexpr std::array<double, 8> kTerms = {1.0 / 12,    -1.0 / 360,      1.0 / 1260,
                                            -1.0 / 1680, 1.0 / 1188,      -691.0 / 360360,
                                            1.0 / 156,   -3617.0 / 122400};
  double steps = 0;
  while (x > 0 && x < 10) {
    // The error at x less that at x + 1 is (x + 1/2) log(1 + 1/x) - 1.
    steps += x < 1 ? (x + 0.5) * (Log1p(x) - Log(x)) - 1 : (x + 0.5) * Log1pMinusX(1 / x) + 0.5 / x;
    x += 1;
  }
  return steps + series::Polynomial(kTerms, 1 / (x * x)) / x;
}

double LogGamma(double x) {
  constexpr double kLogRootTwoPi = 0.91893853320467274178;
  return ((x - 0.5) * Log(x) - x) + (kLogRootTwoPi + StirlingError(x));
}

}  // namespace headwater::core
