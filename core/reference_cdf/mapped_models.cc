// Laws that a function of x turns into a simpler law.
#include <algorithm>
#include <cfloat>
#include <cmath>

#include "core/reference_cdf/model.h"

namespace headwater::core::reference {

// shift + scale x. Doubles form that sum no more finely than its terms, so there is no model if
// they would pile up values at an end, or at the largest double, in a way that no lump allows for.
absl::StatusOr<Model> ShiftedModel(const Model& base, Wide shift, Wide scale) {
  const Wide size = std::abs(scale);
  Model model = base;
  model.low = shift + scale * (scale > 0 ? base.low : base.high);
  model.high = shift + scale * (scale > 0 ? base.high : base.low);
  for (Wide& end : model.inner_ends) end = shift + scale * end;
  model.inside = [=](Wide x) {
    return scale > 0 ? base.At((x - shift) / scale) : base.Before((x - shift) / scale).Mirrored();
  };
  if (base.reaches) {
    model.reaches = [=](Wide a, Wide b) {
      const Wide slack = kGapSlack * (std::abs(shift) + std::max(std::abs(a), std::abs(b)));
      const Wide from = (a - slack - shift) / scale;
      const Wide to = (b + slack - shift) / scale;
      return base.Reaches(std::min(from, to), std::max(from, to));
    };
  }
  if (base.log_density) {
    model.log_density = [base, centre = Narrow(shift), unit = Narrow(scale),
                         log_unit = Narrow(std::log(size))](double x) {
      return LogDensityAt(base, (x - centre) / unit) - log_unit;
    };
  }

  constexpr Wide kNoticeable = 1e-9;
  bool piles = size < 1 && base.At(-DBL_MAX).lower + base.At(DBL_MAX).upper > 1e3 * kNoticeable;
  std::vector<Wide> ends = model.inner_ends;
  ends.insert(ends.end(), {model.low, model.high});
  for (const Wide end : ends) {
    const Wide grain = std::max(0x1p-52L * std::abs(shift), size * DBL_TRUE_MIN);
    if (grain <= std::max<Wide>(0x1p-50L * std::abs(end), DBL_MIN)) continue;
    piles = piles || Between(model.At(end - grain), model.At(end + grain)) > kNoticeable;
  }
  if (piles) {
    return absl::UnimplementedError(
        "distribution: too much of it is lost in rounding at an end for an independent CDF");
  }
  // The ends that values reach are these rounded ones.
  const auto rounded = [&](Wide end) { return Narrow(shift) + Narrow(scale) * Narrow(end); };
  model.low = rounded(scale > 0 ? base.low : base.high);
  model.high = rounded(scale > 0 ? base.high : base.low);
  return model;
}

namespace {

absl::StatusOr<Model> Located(const Model& base, const Arguments& arguments) {
  return ShiftedModel(base, arguments.Real("location"), arguments.Real("scale"));
}

absl::StatusOr<Model> AffineModel(const Arguments& arguments) {
  HW_ASSIGN_OR_RETURN(const Model base, MakeModel(arguments.Nested("of")));
  return ShiftedModel(base, arguments.Real("shift"), arguments.Real("scale"));
}

Model LogLogisticModel(Wide shape, Wide scale) {
  const Model logistic = LogisticModel(0, 1 / shape);
  return {0, kEndless, [=](Wide x) { return logistic.At(std::log(x / scale)); },
          [logistic, unit = Narrow(scale)](double x) {
            return logistic.log_density(std::log(x / unit)) - std::log(x);
          }};
}

Model InverseGammaModel(Wide shape, Wide scale) {
  return {0, kEndless, [=](Wide x) { return GammaTails(shape, scale / x).Mirrored(); },
          [kernel = GammaKernel(shape), unit = Narrow(scale)](double x) {
            return kernel(unit / x) - std::log(x);
          }};
}

Model BetaPrimeModel(Wide a, Wide b, Wide scale) {
  return {0, kEndless,
          [=](Wide x) { return BetaTails(a, b, x / (x + scale), scale / (x + scale)); },
          [kernel = BetaKernel(a, b), unit = Narrow(scale)](double x) {
            return kernel(x / (x + unit), unit / (x + unit)) - std::log(x);
          }};
}

Model JohnsonUnboundedModel(double gamma, double delta) {
  return {.inside = [=](Wide x) { return NormalTails(gamma + delta * std::asinh(x)); },
          .log_density =
              [=](double x) {
                return NormalLogDensity(gamma + delta * std::asinh(x)) +
                       std::log(delta / std::hypot(1.0, x));
              }};
}

Model JohnsonBoundedModel(double gamma, double delta) {
  return {0, 1, [=](Wide x) { return NormalTails(gamma + delta * std::log(x / (1 - x))); },
          [=](double x) {
            return NormalLogDensity(gamma + delta * std::log(x / (1 - x))) -
                   std::log(x * (1 - x) / delta);
          }};
}

// (e^(shape g) - 1) / shape, where g follows `base`.
Model BentModel(const Model& base, double shape) {
  if (std::abs(shape) < 1e-50) return base;
  const auto end = [shape](Wide g) { return std::expm1(shape * Narrow(g)) / shape; };
  return {end(base.low), end(base.high),
          [=](Wide x) { return base.At(std::log1p(std::max<Wide>(shape * x, -1)) / shape); },
          [=](double x) {
            const double log_slope = std::log1p(shape * x);
            return LogDensityAt(base, log_slope / shape) - log_slope;
          }};
}

}  // namespace

std::vector<NamedModel> MappedModels() {
  using A = const Arguments&;
  using M = absl::StatusOr<Model>;
  return {
      {"affine", AffineModel},
      {"log_logistic", [](A a) -> M { return LogLogisticModel(a.Real("shape"), a.Real("scale")); }},
      {"inverse_gamma",
       [](A a) -> M { return InverseGammaModel(a.Real("shape"), a.Real("scale")); }},
      {"beta_prime",
       [](A a) -> M { return BetaPrimeModel(a.Real("a"), a.Real("b"), a.Real("scale")); }},
      {"johnson_su",
       [](A a) { return Located(JohnsonUnboundedModel(a.Real("gamma"), a.Real("delta")), a); }},
      {"johnson_sb",
       [](A a) { return Located(JohnsonBoundedModel(a.Real("gamma"), a.Real("delta")), a); }},
      {"gev", [](A a) { return Located(BentModel(GumbelModel(0, 1), a.Real("shape")), a); }},
      {"gpd", [](A a) { return Located(BentModel(GammaModel(1, 1), a.Real("shape")), a); }},
  };
}

}  // namespace headwater::core::reference
