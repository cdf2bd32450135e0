// Pearson's types V and VI: the reciprocal of a gamma, and the ratio of two.
#include <algorithm>

#include "core/laws/continuous/affine.h"
#include "core/laws/continuous/entries.h"
#include "core/laws/continuous/inversion/smooth_law.h"
#include "core/laws/continuous/placed_rows.h"
#include "core/laws/continuous/point.h"
#include "core/math/elementary.h"

namespace headwater::core {
namespace {

// From this shape on, values at a scale of 1 neither underflow nor overflow, and so can be scaled
// afterwards. Below it the scale is part of the link, where it can undo either.
constexpr double kLeastShapeToScale = 0.125;

// scale e^(z + offset), where z has this shape.
struct PearsonLaw {
  absl::StatusOr<ContinuousPtr> AtScale(double scale) const {
    return SmoothLaw::Make(
        {shape,
         {.curve = Curve::kExp, .offset = offset, .placement = {.scale = scale, .lowest = 0}}});
  }

  Shape shape;
  double offset = 0;
  double least_shape = 0;
};

PearsonLaw InverseGammaOf(const Arguments& arguments) {
  const double a = arguments.Real("shape");
  const Shape mirrored = [gamma = LogGammaShape(a)](double origin) {
    return [log_density = gamma(-origin)](double d) { return log_density(-d); };
  };
  return {mirrored, -Log(a), a};
}

PearsonLaw BetaPrimeOf(const Arguments& arguments) {
  const double a = arguments.Real("a");
  const double b = arguments.Real("b");
  return {LogitBetaShape(a, b), LogOfRatio(a, b), std::min(a, b)};
}

LawEntry WithPearsonScale(PearsonLaw (*law_of)(const Arguments&), LawEntry entry) {
  entry.family = kContinuousFamily;
  entry.parameters.push_back(ScaleOrZeroParameter("Scale"));
  entry.make = [law_of](const Arguments& arguments) -> absl::StatusOr<LawPtr> {
    const PearsonLaw law = law_of(arguments);
    const double scale = arguments.Real("scale");
    if (scale == 0) return MakePoint(0);
    if (law.least_shape < kLeastShapeToScale) return law.AtScale(scale);
    HW_ASSIGN_OR_RETURN(const ContinuousPtr standard, law.AtScale(1));
    return MakeAffine(standard, 0, scale);
  };
  entry.vary = [law_of](const Arguments& arguments,
                        const Varying& varying) -> absl::StatusOr<std::unique_ptr<RowLaw>> {
    if (law_of(arguments).least_shape < kLeastShapeToScale) return nullptr;
    return VaryPlacement({.scale = "scale"})(arguments, varying);
  };
  return entry;
}

}  // namespace

std::vector<LawEntry> PearsonEntries() {
  return {
      WithPearsonScale(
          InverseGammaOf,
          {.name = "inverse_gamma",
           .summary = "scale over a gamma variate; Pearson's type V",
           .parameters = {ShapeParameter("shape", "Shape, and tail index")},
           .examples = {"inverse_gamma(shape=3,scale=2)", "inverse_gamma(shape=0.1,scale=2)"},
           .numpy = "scale / gamma(shape)",
           .scipy = "invgamma(shape, scale=scale)",
           .r = "scale / rgamma(size, shape)"}),
      WithPearsonScale(
          BetaPrimeOf,
          {.name = "beta_prime",
           .summary = "scale times the odds of a beta variate; Pearson's type VI",
           .parameters = {ShapeParameter("a", "Shape near 0"), ShapeParameter("b", "Tail index")},
           .examples = {"beta_prime(a=2,b=5,scale=3)", "beta_prime(a=0.1,b=2,scale=3)"},
           .numpy = "scale * gamma(a) / gamma(b)",
           .scipy = "betaprime(a, b, scale=scale)",
           .r = "scale * rgamma(size, a) / rgamma(size, b)"})};
}

}  // namespace headwater::core
