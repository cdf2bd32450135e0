// The exponential law, and the laws that are powers or exponentials of it.
#include <numbers>

#include "core/laws/continuous/entries.h"
#include "core/laws/continuous/inversion/smooth_law.h"
#include "core/laws/continuous/placed_rows.h"
#include "core/laws/continuous/point.h"
#include "core/laws/continuous/ziggurat.h"

namespace headwater::core {
namespace {

const SmoothLaw& StandardExponential() {
  static const SmoothLaw& law = SmoothLaw::Standard(
      {.shape = LaplaceShape(), .link = {.placement = {.lowest = 0}}, .from = 0});
  return law;
}

absl::StatusOr<LawPtr> MakeExponential(const Arguments& arguments) {
  constexpr double kFarthestExponential = 46;
  const double mean = 1 / arguments.Real("rate");
  HW_RETURN_IF_ERROR(CheckNoOverflow(arguments, "rate", kFarthestExponential * mean));
  const LawPtr law = arguments.Choice("method") == "ziggurat"
                         ? MakeExponentialZiggurat({.scale = mean, .lowest = 0})
                         : StandardExponential().Placed(0, mean);
  return mean == 0 ? MakePoint(0, law->traits()) : law;
}

const SmoothLaw& StandardLogExponential() {
  static const SmoothLaw& law = SmoothLaw::Standard({LogGammaShape(1)});
  return law;
}

// A shape of 0 is no limit of the law, but NumPy gives 0 for it.
Link WeibullLink(double shape, double scale) {
  return {.curve = Curve::kExp,
          .slope = 1 / (shape == 0 ? 1 : shape),
          .placement = {.scale = shape == 0 ? 0 : scale, .lowest = 0}};
}

absl::StatusOr<LawPtr> MakeWeibull(const Arguments& arguments) {
  HW_RETURN_IF_ERROR(CheckShapeOrZero(arguments, "shape"));
  return MakeExpLinked(StandardLogExponential(),
                       WeibullLink(arguments.Real("shape"), arguments.Real("scale")));
}

absl::StatusOr<LawPtr> MakeRayleigh(const Arguments& arguments) {
  constexpr double kFarthestRayleigh = 10;
  static const SmoothLaw& standard =
      SmoothLaw::Standard({LogGammaShape(1),
                           {.curve = Curve::kExp,
                            .slope = 0.5,
                            .placement = {.scale = std::numbers::sqrt2, .lowest = 0}}});
  const double scale = arguments.Real("scale");
  HW_RETURN_IF_ERROR(CheckNoOverflow(arguments, "scale", kFarthestRayleigh * scale));
  if (scale == 0) return MakePoint(0);
  return standard.Placed(0, scale);
}

Link ParetoLink(double shape, double scale) {
  return {.curve = Curve::kExp, .slope = 1 / shape, .placement = {.scale = scale, .lowest = scale}};
}

absl::StatusOr<LawPtr> MakePareto(const Arguments& arguments) {
  return MakeExpLinked(StandardExponential(),
                       ParetoLink(arguments.Real("shape"), arguments.Real("scale")));
}

}  // namespace

std::vector<LawEntry> ExponentialEntries() {
  return {{.name = "exponential",
           .family = kContinuousFamily,
           .summary = "The wait for an event that comes at a constant rate; its mean is 1 / rate",
           .parameters =
               {Real("rate", "Rate, not mean; inf gives 0").Above(0).MayBeInfinite().Default("1"),
                Choice("method", "Method", {"inversion", "ziggurat"})},
           .positions = "1; a 64-bit word for ziggurat",
           .examples = {"exponential", "exponential(rate=0.3)",
                        "exponential(rate=0.3,method=ziggurat)"},
           .numpy = "exponential(1 / rate)",
           .scipy = "expon(scale=1 / rate)",
           .r = "rexp(size, rate)",
           .make = MakeExponential,
           .vary = VaryPlacement({.rate = "rate"})},
          {.name = "weibull",
           .family = kContinuousFamily,
           .summary = "Exceeds x with chance exp(-(x / scale)^shape)",
           .parameters = {ShapeOrZeroParameter("shape", "Shape"), ScaleOrZeroParameter("Scale")},
           .examples = {"weibull(shape=2,scale=3)", "weibull(shape=0.5)"},
           .numpy = "scale * weibull(shape)",
           .scipy = "weibull_min(shape, scale=scale)",
           .r = "rweibull(size, shape, scale)",
           .make = MakeWeibull,
           .vary = VaryExpLink<WeibullLink>(StandardLogExponential)},
          {.name = "rayleigh",
           .family = kContinuousFamily,
           .summary = "The length of a vector of two independent normals",
           .parameters = {ScaleOrZeroParameter("Mode, and the standard deviation of each normal")},
           .examples = {"rayleigh(scale=1.5)"},
           .numpy = "rayleigh(scale)",
           .scipy = "rayleigh(scale=scale)",
           .make = MakeRayleigh,
           .vary = VaryPlacement({.scale = "scale"})},
          {.name = "pareto",
           .family = kContinuousFamily,
           .summary = "Exceeds x with chance (scale / x)^shape, from x = scale on",
           .parameters = {ShapeParameter("shape", "Tail index"), ScaleParameter("Lower end")},
           .examples = {"pareto(shape=2.5,scale=3)"},
           .numpy = "scale * (1 + pareto(shape))",
           .scipy = "pareto(shape, scale=scale)",
           .make = MakePareto,
           .vary = VaryExpLink<ParetoLink>(StandardExponential)}};
}

}  // namespace headwater::core
