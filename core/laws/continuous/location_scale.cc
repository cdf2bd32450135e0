// Laws that have no parameters but a location and a scale.
#include <cmath>
#include <utility>

#include "core/laws/continuous/entries.h"
#include "core/laws/continuous/inversion/smooth_law.h"
#include "core/laws/continuous/placed_rows.h"
#include "core/laws/continuous/point.h"

namespace headwater::core {
namespace {

SmoothModel CauchyModel() { return {LogitBetaShape(0.5, 0.5), {Curve::kSinh, 0.5}}; }
SmoothModel LaplaceModel() { return {LaplaceShape()}; }
SmoothModel LogisticModel() { return {LogitBetaShape(1, 1)}; }
SmoothModel GumbelModel() { return {GumbelShape()}; }

// `farthest` bounds the standard law's values.
template <SmoothModel (*kModel)()>
LawEntry WithLocationAndScale(double farthest, LawEntry entry) {
  entry.family = kContinuousFamily;
  entry.parameters = {Real("location", "Mode").Default("0"), ScaleOrZeroParameter("Scale")};
  entry.make = [farthest](const Arguments& arguments) -> absl::StatusOr<LawPtr> {
    static const SmoothLaw& standard = SmoothLaw::Standard(kModel());
    const double location = arguments.Real("location");
    const double scale = arguments.Real("scale");
    HW_RETURN_IF_ERROR(CheckNoOverflow(arguments, "scale", std::abs(location) + farthest * scale));
    if (scale == 0) return MakePoint(location);
    return standard.Placed(location, scale);
  };
  entry.vary = VaryPlacement({.location = "location", .scale = "scale"});
  return entry;
}

}  // namespace

std::vector<LawEntry> LocationScaleEntries() {
  constexpr double kFarthestCauchy = 1.2e19;
  constexpr double kFarthestInExponentialTail = 46;
  return {WithLocationAndScale<CauchyModel>(
              kFarthestCauchy, {.name = "cauchy",
                                .summary = "Has no mean; its quartiles are a scale from the mode",
                                .examples = {"cauchy(location=1,scale=3)"},
                                .numpy = "location + scale * standard_cauchy()",
                                .scipy = "cauchy(location, scale)",
                                .r = "rcauchy(size, location, scale)"}),
          WithLocationAndScale<LaplaceModel>(kFarthestInExponentialTail,
                                             {.name = "laplace",
                                              .summary = "An exponential on each side of the mode",
                                              .examples = {"laplace(location=1,scale=3)"},
                                              .numpy = "laplace(location, scale)",
                                              .scipy = "laplace(location, scale)"}),
          WithLocationAndScale<LogisticModel>(kFarthestInExponentialTail,
                                              {.name = "logistic",
                                               .summary = "The law of the log odds of a uniform",
                                               .examples = {"logistic(location=1,scale=3)"},
                                               .numpy = "logistic(location, scale)",
                                               .scipy = "logistic(location, scale)",
                                               .r = "rlogis(size, location, scale)"}),
          WithLocationAndScale<GumbelModel>(kFarthestInExponentialTail,
                                            {.name = "gumbel",
                                             .summary = "The extreme-value law of maxima",
                                             .examples = {"gumbel(location=1,scale=3)"},
                                             .numpy = "gumbel(location, scale)",
                                             .scipy = "gumbel_r(location, scale)"})};
}

}  // namespace headwater::core
