// Tails that are too small for a number to hold, as integrals of the density.
#include <algorithm>
#include <cmath>

#include "core/reference_cdf/model.h"

namespace headwater::core::reference {
namespace {

// A tail is taken as it is while it is this many times the model's absolute error.
constexpr Wide kTrustedTail = 1e4;
constexpr Wide kLeastWideTail = 1e-4900L;

// The log of the mass from `x` outwards, where `outward` is 1 or -1. It goes in steps over which
// the log density falls by about 1, and so is nearly straight, and allows for the bend.
double LogMassBeyond(const Model& model, double x, double outward) {
  const double end = Narrow(outward > 0 ? model.high : model.low);
  const double top = LogDensityAt(model, x);
  if (!std::isfinite(top)) return -HUGE_VAL;
  double level = 0;  // At x, relative to `top`, as is the sum.
  double sum = 0;
  double step = x == 0 ? 1 : std::abs(x) / 1024;
  for (int tries = 0; tries < 400; ++tries) {
    const double least = std::max(model.whole ? 1.0 : 0.0, std::abs(x) * 0x1p-51);
    const double room = std::abs(end - x) / 2;
    step = std::max(least, std::min(model.whole ? 2 * std::floor(step / 2) : step, room));
    if (model.whole) step = std::floor(step);
    const double next = x + outward * step;
    const double fall = level - (LogDensityAt(model, next) - top);
    if (std::abs(fall) > 2 && step > least) {
      step /= std::min(std::abs(fall), 1e6);
      continue;
    }
    double width = step;
    if (fall != 0)
      width = -std::expm1(-fall) / (model.whole ? -std::expm1(-fall / step) : fall / step);
    if (step > least) {
      const double half = model.whole ? std::floor(step / 2) : step / 2;
      const double bend =
          LogDensityAt(model, x + outward * half) - top - level + fall * half / step;
      width *= std::exp(std::clamp(bend, -1.0, 1.0) * 2 / 3);
    }
    // Where the density drops to nothing within the least step, that step is all there is.
    const double part = std::exp(level) * (std::isfinite(fall) ? width : step);
    if (!std::isfinite(part)) break;
    sum += part;
    level -= fall;
    x = next;
    if (!(part > 1e-9 * sum) || !std::isfinite(level)) break;
    step /= std::max(std::abs(fall), 0.25);
  }
  return top + std::log(sum);
}

double LogTail(const Model& model, Wide x, Wide tail, double outward) {
  if (tail > kTrustedTail * model.absolute_error + kLeastWideTail) return Narrow(std::log(tail));
  const double most =
      Narrow(std::log(std::max<Wide>(tail, 0) + model.absolute_error + kLeastWideTail));
  if (!model.log_density) return most;
  const Wide first = model.whole ? std::floor(x) + (outward > 0 ? 1 : 0) : x;
  const double beyond = LogMassBeyond(model, Narrow(first), outward);
  // A density that underflows tells nothing, and the tail's own bound is then all that is known.
  return std::isfinite(beyond) ? std::min(beyond, most) : most;
}

}  // namespace

double LogSum(double a, double b) {
  const double larger = std::max(a, b);
  return std::isinf(larger) ? larger : larger + std::log1p(std::exp(std::min(a, b) - larger));
}

double LogDensityAt(const Model& model, double x) {
  if (!(x >= model.low && x <= model.high) || (model.whole && x != std::floor(x))) return -HUGE_VAL;
  const double value = model.log_density(x);
  return std::isnan(value) ? -HUGE_VAL : value;
}

LogTails LogTailsAt(const Model& model, Wide x) {
  if (x < model.low || (x == model.low && !model.discrete && model.inner_ends.empty())) {
    return {-HUGE_VAL, 0};
  }
  if (x >= model.high) return {0, -HUGE_VAL};
  const Tails tails = model.At(x);
  if (tails.lower < tails.upper) {
    return {LogTail(model, x, tails.lower, -1), std::log1p(-Narrow(tails.lower))};
  }
  return {std::log1p(-Narrow(tails.upper)), LogTail(model, x, tails.upper, 1)};
}

}  // namespace headwater::core::reference
