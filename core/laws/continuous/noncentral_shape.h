// The shape that the noncentral chi-square and F laws share.
#pragma once

#include "core/laws/continuous/inversion/shape.h"

namespace headwater::core {

// x = gamma(a + J) / (gamma(b) / b), where J is Poisson with this mean.
struct NoncentralRatio {
  // A b for which the divisor is 1 to far more digits than a double has.
  static constexpr double kNoDivisor = 0x1p200;

  double a = 0;
  double b = kNoDivisor;
  double mean = 0;
};

// An x at which the density of log x is near its peak.
double NoncentralPeak(const NoncentralRatio& law);

// Of log(x / peak). It has one peak, but for a small `a` it is not log-concave: below the peak it
// levels out into the long tail of the term with J = 0.
Shape NoncentralShape(const NoncentralRatio& law, double peak);

}  // namespace headwater::core
