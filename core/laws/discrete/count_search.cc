#include "core/laws/discrete/count_search.h"

#include "core/laws/continuous/standard.h"

namespace headwater::core {

int64_t SettleByExpansion(const Cumulants& law, double u) {
  // The series is in powers of reach / sd.
  const double skew = law.third;
  const double reach_squared = std::max(1.0, skew * skew);
  if (!(law.variance >= 5 * reach_squared)) return kUnsettled;
  double z = 0;
  StandardNormalQuantiles({&u, 1}, {&z, 1}, Path::kScalar);
  const double q = z * z;
  if (q * reach_squared > law.variance) return kUnsettled;

  const double sd = std::sqrt(law.variance);
  const double step = 1 / sd;
  const double second =
      (law.fourth * (q - 3) - 1) * (1.0 / 24) - skew * skew * (2 * q - 5) * (1.0 / 36);
  const double third = law.fifth * (q * (q - 6) + 3) * (1.0 / 120) -
                       skew * law.fourth * (q * (q - 5) + 2) * (1.0 / 24) +
                       skew * skew * skew * (q * (12 * q - 53) + 17) * (1.0 / 324) +
                       skew * (q - 1) * (1.0 / 72);
  const double x =
      law.rest + 0.5 + sd * z + skew * (q - 1) * (1.0 / 6) + step * (z * second + step * third);
  const double doubt = kExpansionDoubt * (1 + std::abs(z) * (4 + q * q)) *
                           (reach_squared * reach_squared) * (step * step * step) +
                       kNormalDoubt * sd * (2 + std::abs(z)) + law.doubt;
  if (!(doubt < 0.5)) return kUnsettled;
  auto whole = static_cast<int64_t>(x + doubt);
  whole -= static_cast<int64_t>(static_cast<double>(whole) > x + doubt);
  return x - doubt > static_cast<double>(whole) ? law.whole + whole : kUnsettled;
}

int64_t SettleBySteps(const MassRatio& masses, CdfPoint from, double u, int64_t most_steps) {
  auto [k, mass, cdf, doubt] = from;
  const auto [first, last] = masses.support;
  for (; cdf < u && k < last && most_steps > 0; ++k, --most_steps) {
    mass *= masses.Numerator(k) / masses.Denominator(k);
    cdf += mass;
  }
  for (; cdf - mass >= u && k > first && most_steps > 0; --k, --most_steps) {
    cdf -= mass;
    mass *= masses.Denominator(k - 1) / masses.Numerator(k - 1);
  }
  return cdf - u > doubt && u - (cdf - mass) > doubt ? k : kUnsettled;
}

int64_t SettleByWalk(const MassRatio& masses, double u) {
  // Of the mode's mass, on each side. Masses fall away from the mode, which bounds those not seen.
  constexpr double kLeftOut = 0x1p-26;
  const auto [first, last] = masses.support;
  if (first == last) return first;
  const int64_t mode = std::clamp(masses.mode, first, last);
  int64_t steps = 0;
  double below = 0;
  double mass = 1;
  for (int64_t k = mode; mass * static_cast<double>(k - first) > kLeftOut; --k) {
    if (++steps > kLongestWalk) return kUnsettled;
    mass *= masses.Denominator(k - 1) / masses.Numerator(k - 1);
    below += mass;
  }
  double total = below + 1;
  mass = 1;
  const double enough = masses.rises_to_last ? -1 : kLeftOut;
  for (int64_t k = mode; k < last && mass * static_cast<double>(last - k) > enough; ++k) {
    if (++steps > kLongestWalk) return kUnsettled;
    mass *= masses.Numerator(k) / masses.Denominator(k);
    total += mass;
  }
  const double unit = 1 / total;
  return SettleBySteps(masses, {mode, unit, (below + 1) * unit, 2 * kLeftOut * unit + kSumDoubt}, u,
                       steps);
}

}  // namespace headwater::core
