// Laws whose tails are built from the normal's, or are integrals with no closed form.
#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <numbers>

#include "core/reference_cdf/model.h"

namespace headwater::core::reference {
namespace {

// An integral is taken until its density has fallen by about this power of e.
constexpr double kIntegratedFall = 36;

template <typename Density>
double GaussIntegral(const Density& density, double length) {
  return length * boost::math::quadrature::gauss<double, 30>::integrate(
                      [&](double share) { return density(share * length); }, 0.0, 1.0);
}

Wide WideNormalDensity(Wide z) {
  return std::exp(-z * z / 2) * std::numbers::inv_sqrtpi_v<Wide> / std::numbers::sqrt2_v<Wide>;
}

// The normal's upper tail over its density.
Wide MillsRatio(Wide z) {
  if (z < 100) return std::erfc(z / std::numbers::sqrt2_v<Wide>) / 2 / WideNormalDensity(z);
  const Wide r = 1 / (z * z);
  return (1 - r * (1 - 3 * r * (1 - 5 * r * (1 - 7 * r)))) / z;
}

// Shuster (1968), in Mills's ratios, which cannot overflow.
Model InverseGaussianModel(Wide mean, Wide shape) {
  const auto tails = [=](Wide x) -> Tails {
    const Wide root = std::sqrt(shape / x);
    const Wide z = root * (x - mean) / mean;
    if (!(z > -100)) return {0, 1};
    if (z > 100) return {1, 0};
    const Wide density = WideNormalDensity(z);
    if (z < -1) return Tails::OfLower(density * (MillsRatio(-z) + MillsRatio(z + 2 * root)));
    // Where the two ratios would cancel, their difference comes from the slope between them.
    const Wide middle = z + root;
    const Wide difference = root < 1e-6 * std::max<Wide>(z, 1)
                                ? 2 * root * (1 - middle * MillsRatio(middle))
                                : MillsRatio(z) - MillsRatio(z + 2 * root);
    return Tails::OfLower(density * difference).Mirrored();
  };
  return {0, kEndless, tails,
          [centre = Narrow(mean), root = Narrow(std::sqrt(shape)),
           log_root = Narrow(std::log(shape) / 2)](double x) {
            return NormalLogDensity(root / std::sqrt(x) * ((x - centre) / centre)) + log_root -
                   1.5 * std::log(x);
          }};
}

// For a shape of 0 or more. Every tail follows from the short one, since |X| is a half normal.
Tails SkewNormalTails(double shape, Wide z) {
  const double from = std::abs(Narrow(z));
  const double reach = 2 * kIntegratedFall / (1 + shape * shape);
  const auto density = [&](double step) {
    const double t = from + step;
    return std::exp(NormalLogDensity(t)) * std::erfc(shape * t / std::numbers::sqrt2);
  };
  const Wide short_tail =
      from > 40 ? 0 : GaussIntegral(density, reach / (from + std::sqrt(from * from + reach)));
  if (z <= 0) return Tails::OfLower(short_tail);
  return {std::erf(from / std::numbers::sqrt2) + short_tail, 2 * NormalTails(z).upper - short_tail};
}

Model SkewNormalModel(double shape, double location, double scale) {
  return {.inside =
              [=](Wide x) {
                const Wide z = (x - location) / scale;
                return shape < 0 ? SkewNormalTails(-shape, -z).Mirrored()
                                 : SkewNormalTails(shape, z);
              },
          .log_density =
              [=, log_scale = std::log(scale)](double x) {
                const double z = (x - location) / scale;
                const double t = shape * z;
                const double log_slant =
                    t > -30 ? std::log(std::erfc(-t / std::numbers::sqrt2))
                            : NormalLogDensity(t) + std::log(2 * Narrow(MillsRatio(-t)));
                return NormalLogDensity(z) + log_slant - log_scale;
              }};
}

Model VonMisesModel(double mean, double kappa) {
  constexpr Wide kPi = std::numbers::pi_v<Wide>;
  const auto log_height = [kappa](double angle) {
    const double sine = std::sin(angle / 2);
    return -2 * kappa * sine * sine;
  };
  const auto area_beyond = [=](Wide angle) {
    const double from = Narrow(angle);
    const double last = (kIntegratedFall - log_height(from)) / (2 * kappa);  // sin^2 of half of it.
    const Wide to = last < 1 ? 2 * std::asin(std::sqrt(last)) : kPi;
    return GaussIntegral([&](double step) { return std::exp(log_height(from + step)); },
                         Narrow(std::max<Wide>(to - angle, 0)));
  };
  const double area = 2 * area_beyond(0);
  return {mean - std::numbers::pi, mean + std::numbers::pi,
          [=](Wide x) {
            const Tails left =
                Tails::OfLower(area_beyond(std::min(std::abs(x - mean), kPi)) / area);
            return x < mean ? left : left.Mirrored();
          },
          [=, log_area = std::log(area)](double x) { return log_height(x - mean) - log_area; }};
}

}  // namespace

std::vector<NamedModel> SkewedModels() {
  using A = const Arguments&;
  using M = absl::StatusOr<Model>;
  return {
      {"inverse_gaussian",
       [](A a) -> M { return InverseGaussianModel(a.Real("mean"), a.Real("shape")); }},
      {"skew_normal",
       [](A a) -> M {
         return SkewNormalModel(a.Real("shape"), a.Real("location"), a.Real("scale"));
       }},
      {"von_mises", [](A a) -> M { return VonMisesModel(a.Real("mean"), a.Real("kappa")); }},
  };
}

}  // namespace headwater::core::reference
