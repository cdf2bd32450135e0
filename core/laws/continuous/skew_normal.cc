// Azzalini's (1985) skew normal law, with the log-concave density 2 phi(x) Phi(shape x).
#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/laws/continuous/affine.h"
#include "core/laws/continuous/entries.h"
#include "core/laws/continuous/inversion/smooth_law.h"
#include "core/laws/continuous/placed_rows.h"
#include "core/math/elementary.h"

namespace headwater::core {
namespace {

constexpr double kFarthestSkewNormal = 10;

// Phi(-t) e^(t^2 / 2) for t >= 0, by the midpoint rule with steps of 1/2 and a term for the pole
// (Hunter and Regan 1972). Nothing cancels, and the rule's own error is below 1e-17.
double ScaledNormalTail(double t) {
  constexpr double kPi = std::numbers::pi;
  const auto squared_node = [](size_t n) {
    const double node = 0.5 * (static_cast<double>(n) + 0.5);
    return node * node;
  };
  static const auto kWeights = [&] {
    std::array<double, 13> weights = {};
    for (size_t n = 0; n < weights.size(); ++n) weights[n] = Exp(-squared_node(n));
    return weights;
  }();
  const double x = t / std::numbers::sqrt2;
  if (x > 1e9) return 0.5 * std::numbers::inv_sqrtpi / x;
  double sum = 0;
  for (size_t n = kWeights.size(); n-- > 0;) sum += kWeights[n] / (squared_node(n) + x * x);
  const double pole = x < 2 * kPi ? Exp(x * x) / (1 + Exp(4 * kPi * x)) : 0;
  return x * sum / (2 * kPi) + pole;
}

// Phi(t) e^(min(t, 0)^2 / 2), which neither underflows nor overflows.
double TamedNormalCdf(double t) {
  if (t > 9) return 1;
  return t <= 0 ? ScaledNormalTail(-t) : 1 - ScaledNormalTail(t) * Exp(-0.5 * t * t);
}

// Where the slope of the log density, shape phi(shape x) / Phi(shape x) - x, is 0. It need not be
// exact, since it only tells the panels where to start.
double SkewNormalMode(double shape) {
  const double size = std::abs(shape);
  double low = 0;
  double high = std::min(size, 12.0);  // Of t = shape x.
  for (int halvings = 0; halvings < 24; ++halvings) {
    const double t = 0.5 * (low + high);
    const double density = Exp(-0.5 * t * t) * (std::numbers::inv_sqrtpi / std::numbers::sqrt2);
    (size * size * density > t * TamedNormalCdf(t) ? low : high) = t;
  }
  return low == 0 ? 0 : low / shape;
}

absl::StatusOr<ContinuousPtr> StandardSkewNormal(double shape) {
  const double mode = SkewNormalMode(shape);
  const Shape about_mode = [shape, mode](double origin) {
    const double x = mode + origin;
    return [shape, x, from = shape * x, start = TamedNormalCdf(shape * x)](double d) {
      const double to = from + shape * d;
      const double below = std::min(from, 0.0);
      const double step = from < 0 && to < 0 ? shape * d : std::min(to, 0.0) - below;
      return Log(TamedNormalCdf(to) / start) - step * (below + 0.5 * step) - d * (x + 0.5 * d);
    };
  };
  return SmoothLaw::Make({about_mode, {.placement = {.location = mode}}});
}

absl::StatusOr<LawPtr> MakeSkewNormal(const Arguments& arguments) {
  const double location = arguments.Real("location");
  const double scale = arguments.Real("scale");
  HW_RETURN_IF_ERROR(
      CheckNoOverflow(arguments, "scale", std::abs(location) + kFarthestSkewNormal * scale));
  HW_ASSIGN_OR_RETURN(const ContinuousPtr standard, StandardSkewNormal(arguments.Real("shape")));
  return MakeAffine(standard, location, scale);
}

}  // namespace

LawEntry SkewNormalEntry() {
  return {.name = "skew_normal",
          .family = kContinuousFamily,
          .summary = "A normal that leans to the right for a shape above 0",
          .parameters = {Real("shape", "Slant; 0 is the normal").AtLeast(-1e15).AtMost(1e15),
                         Real("location", "Location, not mean").Default("0"),
                         ScaleOrZeroParameter("Scale, not standard deviation")},
          .examples = {"skew_normal(shape=4,location=1,scale=2)", "skew_normal(shape=-0.5)"},
          .scipy = "skewnorm(shape, location, scale)",
          .r = "sn::rsn(size, location, scale, shape)",
          .make = MakeSkewNormal,
          .vary = VaryPlacement({.location = "location", .scale = "scale"})};
}

}  // namespace headwater::core
