#include <cmath>
#include <numbers>

#include "core/reference_cdf/model.h"

namespace headwater::core::reference {
namespace {

Model PointModel(Wide x) { return {.low = x, .high = x, .discrete = true}; }

// From the tail beyond |z| of a law that is symmetric about `location`.
template <typename Tail>
Model SymmetricModel(Wide location, Wide scale, Tail tail) {
  return {.inside = [=](Wide x) {
    const Tails left = Tails::OfLower(tail(std::abs(x - location) / scale));
    return x < location ? left : left.Mirrored();
  }};
}

Model WeibullModel(Wide shape, Wide scale) {
  return {.low = 0,
          .inside =
              [=](Wide x) {
                return HazardTails(shape == 1 ? x / scale : std::exp(shape * std::log(x / scale)));
              },
          .absolute_error = 0};
}

Model UniformModel(Wide low, Wide high) {
  return {low, high, [=](Wide x) {
            return Tails{(x - low) / (high - low), (high - x) / (high - low)};
          }};
}

Model TriangularModel(Wide low, Wide mode, Wide high) {
  // Of the slope from `end` to the mode, and of the other slope, which ends at `far`.
  const auto side = [mode](Wide end, Wide far, Wide x) {
    const Wide area = (far - end) * (mode - end);
    const Wide rest = (mode - x) * ((mode - end) + (x - end)) / area + (far - mode) / (far - end);
    return Tails{(x - end) * (x - end) / area, rest};
  };
  return {low, high,
          [=](Wide x) { return x < mode ? side(low, high, x) : side(high, low, x).Mirrored(); }};
}

Model StudentModel(Wide df) {
  return SymmetricModel(0, 1, [=](Wide t) {
    return BetaTails(df / 2, 0.5, df / (df + t * t), t * t / (df + t * t)).lower / 2;
  });
}

Model FisherModel(Wide df1, Wide df2) {
  return {0, kEndless, [=](Wide x) {
            return BetaTails(df1 / 2, df2 / 2, df1 * x / (df1 * x + df2), df2 / (df1 * x + df2));
          }};
}

Model PertModel(Wide low, Wide mode, Wide high, Wide weight) {
  return BetaModel(1 + weight * (mode - low) / (high - low),
                   1 + weight * (high - mode) / (high - low), low, high);
}

Model LaplaceModel(Wide location, Wide scale) {
  return SymmetricModel(location, scale, [](Wide z) { return HazardTails(z).upper / 2; });
}

Model LogisticModel(Wide location, Wide scale) {
  return SymmetricModel(location, scale, [](Wide z) {
    const Wide odds = HazardTails(z).upper;
    return odds / (1 + odds);
  });
}

Model GumbelModel(Wide location, Wide scale) {
  return {
      .inside = [=](Wide x) { return HazardTails(std::exp((location - x) / scale)).Mirrored(); }};
}

Model ParetoModel(Wide shape, Wide scale) {
  return {scale, kEndless,
          [=](Wide x) { return HazardTails(shape * std::log1p((x - scale) / scale)); }};
}

}  // namespace

Model NormalModel(Wide mean, Wide sd) {
  if (sd == 0) return PointModel(mean);
  return {.inside = [=](Wide x) { return NormalTails((x - mean) / sd); }, .absolute_error = 0};
}

Model LognormalModel(Wide meanlog, Wide sdlog) {
  return {0, kEndless, [=](Wide x) { return NormalTails((std::log(x) - meanlog) / sdlog); }};
}

Model CauchyModel(Wide location, Wide scale) {
  return SymmetricModel(location, scale,
                        [](Wide z) { return std::atan2(Wide{1}, z) / std::numbers::pi_v<Wide>; });
}

Model GammaModel(Wide shape, Wide scale) {
  if (shape == 1) return WeibullModel(1, scale);
  return {0, kEndless, [=](Wide x) { return GammaTails(shape, x / scale); }};
}

Model BetaModel(Wide a, Wide b, Wide low, Wide high) {
  return {low, high, [=](Wide x) {
            return BetaTails(a, b, (x - low) / (high - low), (high - x) / (high - low));
          }};
}

std::vector<NamedModel> ContinuousModels() {
  using A = const Arguments&;
  using M = absl::StatusOr<Model>;
  return {
      {"uniform", [](A a) -> M { return UniformModel(a.Real("low"), a.Real("high")); }},
      {"normal", [](A a) -> M { return NormalModel(a.Real("mean"), a.Real("sd")); }},
      {"exponential", [](A a) -> M { return GammaModel(1, 1.0L / a.Real("rate")); }},
      {"lognormal", [](A a) -> M { return LognormalModel(a.Real("meanlog"), a.Real("sdlog")); }},
      {"weibull", [](A a) -> M { return WeibullModel(a.Real("shape"), a.Real("scale")); }},
      {"gamma", [](A a) -> M { return GammaModel(a.Real("shape"), a.Real("scale")); }},
      {"erlang",
       [](A a) -> M { return GammaModel(WholeArgument(a, "shape"), 1.0L / a.Real("rate")); }},
      {"chi_square", [](A a) -> M { return GammaModel(a.Real("df") / 2, 2); }},
      {"beta", [](A a) -> M { return BetaModel(a.Real("a"), a.Real("b")); }},
      {"student_t", [](A a) -> M { return StudentModel(a.Real("df")); }},
      {"f", [](A a) -> M { return FisherModel(a.Real("df1"), a.Real("df2")); }},
      {"triangular",
       [](A a) -> M { return TriangularModel(a.Real("low"), a.Real("mode"), a.Real("high")); }},
      {"pert",
       [](A a) -> M {
         return PertModel(a.Real("low"), a.Real("mode"), a.Real("high"), a.Real("weight"));
       }},
      {"cauchy", [](A a) -> M { return CauchyModel(a.Real("location"), a.Real("scale")); }},
      {"laplace", [](A a) -> M { return LaplaceModel(a.Real("location"), a.Real("scale")); }},
      {"logistic", [](A a) -> M { return LogisticModel(a.Real("location"), a.Real("scale")); }},
      {"gumbel", [](A a) -> M { return GumbelModel(a.Real("location"), a.Real("scale")); }},
      {"pareto", [](A a) -> M { return ParetoModel(a.Real("shape"), a.Real("scale")); }},
      {"rayleigh",
       [](A a) -> M { return WeibullModel(2, std::numbers::sqrt2_v<Wide> * a.Real("scale")); }},
  };
}

}  // namespace headwater::core::reference
