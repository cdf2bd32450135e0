// The inverse Gaussian law, whose logarithm has a log-concave density.
#include <cmath>

#include "core/base/text.h"
#include "core/laws/continuous/entries.h"
#include "core/laws/continuous/inversion/smooth_law.h"
#include "core/math/elementary.h"

namespace headwater::core {
namespace {

// The density is exp(-z / 2 - up e^z - down e^-z), which peaks at 0 as down - up is 1/2.
Shape LogInverseGaussianShape(double up, double down) {
  return [up, down](double origin) {
    const double slope = down * Expm1(-origin) - up * Expm1(origin);
    return [slope, up = up * Exp(origin), down = down * Exp(-origin)](double d) {
      return slope * d - up * Expm1MinusX(d) - down * Expm1MinusX(-d);
    };
  };
}

absl::StatusOr<LawPtr> MakeInverseGaussian(const Arguments& arguments) {
  constexpr double kWidestRatio = 1e100;
  const double mean = arguments.Real("mean");
  const double shape = arguments.Real("shape");
  const double ratio = shape / mean;
  if (ratio > kWidestRatio || ratio < 1 / kWidestRatio) {
    return arguments.Refuse("shape", "must be from 1e-100 to 1e100 times mean (", Shortest(mean),
                            "); got ", Shortest(shape));
  }
  const double product = 0.25 * (ratio * ratio);  // Of `up` and `down`.
  const double down = 0.25 + std::sqrt(0.0625 + product);
  return SmoothLaw::Make(
      {LogInverseGaussianShape(product / down, down),
       {.curve = Curve::kExp, .placement = {.scale = shape / (2 * down), .lowest = 0}}});
}

}  // namespace

LawEntry InverseGaussianEntry() {
  return {.name = "inverse_gaussian",
          .family = kContinuousFamily,
          .summary = "When a drifting Brownian path first reaches a level; Wald's law",
          .parameters = {Real("mean", "Mean").AtLeast(1e-150).AtMost(1e150),
                         Real("shape", "The variance is mean^3 / shape").Above(0)},
          .examples = {"inverse_gaussian(mean=2,shape=3)", "inverse_gaussian(mean=1,shape=0.01)"},
          .numpy = "wald(mean, shape)",
          .scipy = "invgauss(mean / shape, scale=shape)",
          .r = "statmod::rinvgauss(size, mean, shape)",
          .make = MakeInverseGaussian};
}

}  // namespace headwater::core
