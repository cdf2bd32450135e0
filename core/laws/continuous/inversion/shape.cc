#include "core/laws/continuous/inversion/shape.h"

#include <cmath>

#include "core/laws/continuous/inversion/link.h"
#include "core/math/elementary.h"

namespace headwater::core {
namespace {

// log(q e^(-p d) + p e^(q d)) for p + q = 1: the cumulant function of a centred Bernoulli trial.
double CentredCumulant(double p, double q, double d) {
  constexpr double kNearOverflow = 700;
  if (q * d > kNearOverflow) return q * d + Log(p + q * Exp(-d));
  if (-p * d > kNearOverflow) return -p * d + Log(q + p * Exp(d));
  return Log1p(q * Expm1MinusX(-p * d) + p * Expm1MinusX(q * d));
}

}  // namespace

Shape NormalShape() {
  return [](double origin) { return [origin](double d) { return -d * (origin + 0.5 * d); }; };
}

Shape LaplaceShape() {
  return [](double /*origin*/) { return [](double d) { return -std::abs(d); }; };
}

Shape GumbelShape() {
  return [](double origin) {
    return [mirrored = LogGammaShape(1)(-origin)](double d) { return mirrored(-d); };
  };
}

Shape LogGammaShape(double a) {
  return [a](double origin) {
    const double x = a * Exp(origin);
    const double slope = -a * Expm1(origin);
    return [x, slope](double d) { return slope * d - x * Expm1MinusX(d); };
  };
}

Shape LogitBetaShape(double a, double b) {
  return [a, b](double origin) {
    const double logit = origin + LogOfRatio(a, b);
    const double p = origin == 0 ? a / (a + b) : Logistic(logit);
    const double q = origin == 0 ? b / (a + b) : Logistic(-logit);
    const double slope = origin < 0 ? -(a * q * Expm1(origin)) : b * p * Expm1(-origin);
    return [p, q, slope, total = a + b](double d) {
      return slope * d - total * CentredCumulant(p, q, d);
    };
  };
}

}  // namespace headwater::core
