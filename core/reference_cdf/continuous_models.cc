#include <cmath>
#include <numbers>

#include "core/reference_cdf/model.h"

namespace headwater::core::reference {
namespace {

// From the tail beyond |z|, and the log density at |z|, of a law that is symmetric about 0.
template <typename Tail, typename LogDensity>
Model SymmetricModel(Wide location, Wide scale, Tail tail, LogDensity log_density) {
  return {
      .inside =
          [=](Wide x) {
            const Tails left = Tails::OfLower(tail(std::abs(x - location) / scale));
            return x < location ? left : left.Mirrored();
          },
      .log_density = [log_density, centre = Narrow(location), unit = Narrow(scale),
                      log_unit = std::log(Narrow(scale))](
                         double x) { return log_density(std::abs(x - centre) / unit) - log_unit; }};
}

// log(1 + z^2), which does not overflow.
double LogOnePlusSquare(double z) { return z > 1e100 ? 2 * std::log(z) : std::log1p(z * z); }

Model UniformModel(Wide low, Wide high) {
  if (low == high) return PointModel(low);
  return {low, high,
          [=](Wide x) {
            return Tails{(x - low) / (high - low), (high - x) / (high - low)};
          },
          [level = Narrow(-std::log(high - low))](double) { return level; }};
}

Model TriangularModel(Wide low, Wide mode, Wide high) {
  if (low == high) return PointModel(low);
  // Of the slope from `end` to the mode, and of the other slope, which ends at `far`.
  const auto side = [mode](Wide end, Wide far, Wide x) {
    const Wide area = (far - end) * (mode - end);
    const Wide rest = (mode - x) * ((mode - end) + (x - end)) / area + (far - mode) / (far - end);
    return Tails{(x - end) * (x - end) / area, rest};
  };
  return {low, high,
          [=](Wide x) { return x < mode ? side(low, high, x) : side(high, low, x).Mirrored(); },
          [=](double x) {
            const Wide end = x < mode ? low : high;
            return std::log(Narrow((x == mode ? 2 : 2 * (x - end) / (mode - end)) / (high - low)));
          }};
}

Model FisherModel(Wide df1, Wide df2) {
  return {0, kEndless,
          [=](Wide x) {
            return BetaTails(df1 / 2, df2 / 2, df1 * x / (df1 * x + df2), df2 / (df1 * x + df2));
          },
          [kernel = BetaKernel(df1 / 2, df2 / 2), ratio = Narrow(df2 / df1)](double x) {
            return kernel(x / (x + ratio), ratio / (x + ratio)) - std::log(x);
          }};
}

Model PertModel(Wide low, Wide mode, Wide high, Wide weight) {
  if (low == high) return PointModel(low);
  return BetaModel(1 + weight * (mode - low) / (high - low),
                   1 + weight * (high - mode) / (high - low), low, high);
}

Model LaplaceModel(Wide location, Wide scale) {
  return SymmetricModel(
      location, scale, [](Wide z) { return HazardTails(z).upper / 2; },
      [](double z) { return -z - std::numbers::ln2; });
}

Model ParetoModel(Wide shape, Wide scale) {
  return {
      scale, kEndless, [=](Wide x) { return HazardTails(shape * std::log1p((x - scale) / scale)); },
      [a = Narrow(shape), low = Narrow(scale), top = Narrow(std::log(shape / scale))](double x) {
        return top - (a + 1) * std::log1p((x - low) / low);
      }};
}

Model LognormalEitherWay(const Arguments& arguments) {
  if (!arguments.Has("mean") || !arguments.Has("sd")) {
    return LognormalModel(arguments.Real("meanlog"), arguments.Real("sdlog"));
  }
  const Wide mean = arguments.Real("mean");
  const Wide variance = std::log1p(std::pow(arguments.Real("sd") / mean, 2));
  return LognormalModel(std::log(mean) - variance / 2, std::sqrt(variance));
}

}  // namespace

Model PointModel(Wide x) { return {.low = x, .high = x, .discrete = true}; }

Model NormalModel(Wide mean, Wide sd) {
  if (sd == 0) return PointModel(mean);
  Model model = SymmetricModel(
      mean, sd, [](Wide z) { return NormalTails(z).upper; }, NormalLogDensity);
  model.absolute_error = 0;
  return model;
}

Model LognormalModel(Wide meanlog, Wide sdlog) {
  if (sdlog == 0) return PointModel(Narrow(std::exp(meanlog)));
  return {0, kEndless, [=](Wide x) { return NormalTails((std::log(x) - meanlog) / sdlog); },
          [mean = Narrow(meanlog), sd = Narrow(sdlog), log_sd = std::log(Narrow(sdlog))](double x) {
            const double log_x = std::log(x);
            return NormalLogDensity((log_x - mean) / sd) - log_sd - log_x;
          }};
}

Model StudentModel(Wide df) {
  if (std::isinf(df)) return NormalModel(0, 1);
  const double root = std::sqrt(Narrow(df));
  return SymmetricModel(
      0, 1,
      [=](Wide t) {
        return BetaTails(df / 2, 0.5, df / (df + t * t), t * t / (df + t * t)).lower / 2;
      },
      [root, power = Narrow(df + 1) / 2, top = -std::log(root) - LogBeta(Narrow(df) / 2, 0.5)](
          double t) { return top - power * LogOnePlusSquare(t / root); });
}

Model CauchyModel(Wide location, Wide scale) {
  return SymmetricModel(
      location, scale, [](Wide z) { return std::atan2(Wide{1}, z) / std::numbers::pi_v<Wide>; },
      [log_pi = std::log(std::numbers::pi)](double z) { return -log_pi - LogOnePlusSquare(z); });
}

Model LogisticModel(Wide location, Wide scale) {
  return SymmetricModel(
      location, scale,
      [](Wide z) {
        const Wide odds = HazardTails(z).upper;
        return odds / (1 + odds);
      },
      [](double z) { return -z - 2 * std::log1p(std::exp(-z)); });
}

Model GumbelModel(Wide location, Wide scale) {
  return {
      .inside = [=](Wide x) { return HazardTails(std::exp((location - x) / scale)).Mirrored(); },
      .log_density =
          [mode = Narrow(location), unit = Narrow(scale),
           log_unit = std::log(Narrow(scale))](double x) {
            const double z = (mode - x) / unit;
            return z - std::exp(z) - log_unit;
          }};
}

Model WeibullModel(Wide shape, Wide scale) {
  return {.low = 0,
          .inside =
              [=](Wide x) {
                return HazardTails(shape == 1 ? x / scale : std::exp(shape * std::log(x / scale)));
              },
          .log_density =
              [k = Narrow(shape), unit = Narrow(scale),
               top = Narrow(std::log(shape / scale))](double x) {
                if (k == 1) return top - x / unit;
                const double log_z = std::log(x / unit);
                return top + (k - 1) * log_z - std::exp(k * log_z);
              },
          .absolute_error = 0};
}

Model GammaModel(Wide shape, Wide scale) {
  if (shape == 0 || scale == 0) return PointModel(0);
  if (shape == 1) return WeibullModel(1, scale);
  return {0, kEndless, [=](Wide x) { return GammaTails(shape, x / scale); },
          [kernel = GammaKernel(shape), unit = Narrow(scale)](double x) {
            return kernel(x / unit) - std::log(x);
          }};
}

Model BetaModel(Wide a, Wide b, Wide low, Wide high) {
  if (a == 0 || b == 0) return PointModel(a == 0 ? low : high);
  return {
      low, high,
      [=](Wide x) { return BetaTails(a, b, (x - low) / (high - low), (high - x) / (high - low)); },
      [kernel = BetaKernel(a, b), from = Narrow(low), to = Narrow(high)](double x) {
        const double rest = (to - x) / (to - from);
        return kernel((x - from) / (to - from), rest) - std::log((x - from) * rest);
      }};
}

std::vector<NamedModel> ContinuousModels() {
  using A = const Arguments&;
  using M = absl::StatusOr<Model>;
  return {
      {"uniform", [](A a) -> M { return UniformModel(a.Real("low"), a.Real("high")); }},
      {"normal", [](A a) -> M { return NormalModel(a.Real("mean"), a.Real("sd")); }},
      {"exponential", [](A a) -> M { return GammaModel(1, 1.0L / a.Real("rate")); }},
      {"lognormal", [](A a) -> M { return LognormalEitherWay(a); }},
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
