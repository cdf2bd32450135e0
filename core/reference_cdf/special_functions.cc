// Boost.Math, and limits for the arguments that it cannot take or is slow for.
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <boost/math/special_functions/log1p.hpp>
#include <cmath>
#include <numbers>

#include "core/reference_cdf/model.h"

namespace headwater::core::reference {
namespace {

namespace policies = boost::math::policies;
constexpr policies::policy<
    policies::promote_double<false>, policies::domain_error<policies::ignore_error>,
    policies::pole_error<policies::ignore_error>, policies::overflow_error<policies::ignore_error>,
    policies::rounding_error<policies::ignore_error>,
    policies::evaluation_error<policies::ignore_error>>
    kQuiet;

// Below this a double would soon underflow, and the first term of a series is all of it.
constexpr Wide kVanishing = 1e-290;
// From here on the saddlepoint form is within 1e-10, and Boost's series grow long.
constexpr Wide kLargeShape = 1e5;

constexpr double kLogRootTwoPi = 0.9189385332046727418;

Wide LogGammaOf(Wide x) { return LogGamma(Narrow(x)); }

// log(a^a e^-a / Gamma(a)), by Stirling's series where the terms would cancel.
double GammaPeak(double a) {
  if (a < 20) return a * std::log(a) - a - LogGamma(a);
  const double s = 1 / (a * a);
  return std::log(a) / 2 - kLogRootTwoPi -
         (1.0 / 12 - s * (1.0 / 360 - s * (1.0 / 1260 - s / 1680))) / a;
}

// log(1 + x) - x
Wide LogExcess(Wide x) {
  return std::abs(x) < 0.5 ? boost::math::log1pmx(Narrow(x), kQuiet)
                           : std::log1p(std::max<Wide>(x, -1)) - x;
}

// Lugannani and Rice (1980), which for these laws is the first term of Temme's uniform expansion.
Tails Saddlepoint(Wide deviance, Wide score, Wide skewness) {
  const Wide root = std::copysign(std::sqrt(2 * deviance), score);
  const Wide correction = std::abs(root) < 1e-5 ? skewness / 6 : 1 / root - 1 / score;
  const Wide shift = correction * std::exp(-deviance) / std::sqrt(2 * std::numbers::pi_v<Wide>);
  const Tails normal = NormalTails(root);
  return {normal.lower + shift, normal.upper - shift};
}

// Computes the tail that is likely to be the smaller, and the other only if it was not.
template <typename Lower, typename Upper>
Tails SmallerFirst(bool lower_first, Lower lower, Upper upper) {
  const double first = lower_first ? lower() : upper();
  const Tails tails = first < 0.9 ? Tails::OfLower(first)
                                  : Tails::OfLower(lower_first ? upper() : lower()).Mirrored();
  return lower_first ? tails : tails.Mirrored();
}

// Wise (1950): for b far above a, -log(1 - X) is a gamma variate.
bool NearsGamma(Wide a, Wide b) { return b > 1e6 && a * a * std::sqrt(a) < 1e-10 * b * b; }

}  // namespace

double NormalLogDensity(double z) { return -z * z / 2 - kLogRootTwoPi; }

double LogGamma(double x) { return boost::math::lgamma(x, kQuiet); }

double LogBeta(double a, double b) {
  return GammaPeak(a + b) - GammaPeak(a) - GammaPeak(b) - a * std::log1p(b / a) -
         b * std::log1p(a / b);
}

GammaKernel::GammaKernel(Wide shape)
    : shape_(Narrow(shape)), log_shape_(std::log(shape_)), peak_(GammaPeak(shape_)) {}

double GammaKernel::operator()(double x) const {
  const double excess = x - shape_;
  const double log_ratio =
      std::abs(excess) < shape_ / 8 ? std::log1p(excess / shape_) : std::log(x) - log_shape_;
  return peak_ + (shape_ * log_ratio - excess);
}

BetaKernel::BetaKernel(Wide a, Wide b)
    : a_(a), b_(b), total_(Narrow(a + b)), peak_(GammaPeak(total_)) {}

Tails NormalTails(Wide z) {
  const Wide distance = std::abs(z) / std::numbers::sqrt2_v<Wide>;
  const Wide tail = (distance < 5 ? std::erfc(Narrow(distance)) : std::erfc(distance)) / 2;
  return z < 0 ? Tails::OfLower(tail) : Tails::OfLower(tail).Mirrored();
}

Tails HazardTails(Wide hazard) {
  if (hazard < kVanishing) return Tails::OfLower(std::max<Wide>(hazard, 0));
  if (hazard < 0.5) return Tails::OfLower(-std::expm1(-Narrow(hazard)));
  return Tails::OfLower(hazard < 30 ? std::exp(-Narrow(hazard)) : std::exp(-hazard)).Mirrored();
}

Tails GammaTails(Wide shape, Wide x) {
  if (x <= 0) return {0, 1};
  if (x > 1e300) return {1, 0};
  if (x < kVanishing) return HazardTails(LogGammaOf(shape + 1) - shape * std::log(x)).Mirrored();
  if (shape > kLargeShape) {
    const Wide excess = (x - shape) / shape;
    const Wide root = std::sqrt(shape);
    return Saddlepoint(-shape * LogExcess(excess), excess * root, 2 / root);
  }
  // Boost 1.74 overflows where the lower tail is far below any double.
  if (shape > 100 && x < 1e-6) return {0, 1};
  return SmallerFirst(
      x < shape, [&] { return boost::math::gamma_p(Narrow(shape), Narrow(x), kQuiet); },
      [&] { return boost::math::gamma_q(Narrow(shape), Narrow(x), kQuiet); });
}

Tails BetaTails(Wide a, Wide b, Wide x, Wide y) {
  const bool mirrored = x > y;
  if (mirrored) {
    std::swap(a, b);
    std::swap(x, y);
  }
  Tails tails;
  if (x <= 0) {
    tails = {0, 1};
  } else if (std::min(a, b) > kLargeShape) {
    const Wide total = a + b;
    const Wide excess = x * total - a;
    const Wide spread = std::sqrt(a * b / total);
    tails = Saddlepoint(-a * LogExcess(excess / a) - b * LogExcess(-excess / b), excess / spread,
                        2 * (b - a) / (total * spread));
  } else if (NearsGamma(a, b)) {
    tails = GammaTails(a, -(b + (a - 1) / 2) * std::log1p(-x));
  } else if (x < kVanishing) {
    // x^a / (a B(a, b)), in terms that keep their precision for tiny shapes.
    const Wide log_scale = LogGammaOf(a + 1) + LogGammaOf(b + 1) - LogGammaOf(a + b + 1);
    tails = HazardTails(std::log1p(a / b) + log_scale - a * std::log(x)).Mirrored();
  } else if (a + b < 1e-20) {
    tails = {b / (a + b), a / (a + b)};
  } else {
    tails = SmallerFirst(
        x * (a + b) < a,
        [&] { return boost::math::ibeta(Narrow(a), Narrow(b), Narrow(x), kQuiet); },
        [&] { return boost::math::ibetac(Narrow(a), Narrow(b), Narrow(x), kQuiet); });
  }
  return mirrored ? tails.Mirrored() : tails;
}

}  // namespace headwater::core::reference
