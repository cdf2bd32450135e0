#include "core/laws/discrete/count_block.h"

#include <algorithm>
#include <cmath>

namespace headwater::core {
namespace {

// Denominator(k + 1) - Denominator(k).
double DenominatorRise(const MassRatio& masses, int64_t k) {
  return masses.lower.At(k) + static_cast<double>(masses.lower.direction * (k + 2));
}

}  // namespace

int64_t BlockWidth(const MassRatio& masses, int64_t first) {
  // Differences grow with the slope of log p, with its bend, and near the pole at -1. The weights
  // keep the first term that is left out below 2^-53 of the block.
  const bool has_far_pole = masses.lower.direction < 0;  // The beta-binomial, past its last count.
  if (has_far_pole && masses.lower.At(first) < 24) return 1;
  const double growth = masses.Growth(first);
  const double bend =
      (masses.gap_fall + growth * DenominatorRise(masses, first)) / masses.Denominator(first);
  double rate =
      std::abs(growth) + 2.5 * std::sqrt(std::abs(bend)) + 6 / static_cast<double>(first + 1);
  if (has_far_pole) rate += 6 / masses.lower.At(first);
  return static_cast<int64_t>(std::clamp(0.25 / rate, 1.0, 0x1p52));
}

CountBlock::Extent CountBlock::Fit(const MassRatio& masses, int64_t start, int64_t width) {
  first = start;
  last_offset = static_cast<double>(width - 1);
  if (width == 1) return {.sum = 1, .next = masses.Next(start, 1)};

  // Differencing Denominator(k) (p(k+1) - p(k)) = Gap(k) p(k) m times, by Leibniz's rule, gives
  // each forward difference of p from the two before it. Here they are divided by their m!.
  std::array<double, kTerms + 2> differences = {1, masses.Growth(start)};
  for (int m = 1; m <= kTerms; ++m) {
    const int64_t k = start + m;
    const double near = masses.Gap(k) - m * DenominatorRise(masses, k - 1);
    const double far = masses.gap_fall + static_cast<double>((m - 1) * masses.lower.direction);
    const double divisor = 1 / ((m + 1) * masses.Denominator(k));
    differences[m + 1] = (near * differences[m] - far * differences[m - 1]) * divisor;
    terms[m - 1] = differences[m] / (m + 1);
  }

  const auto x = static_cast<double>(width);
  double sum = 0;
  for (int m = kTerms; m > 0; --m) sum = (sum + terms[m - 1]) * (x - m);
  double next = 0;
  for (int m = kTerms + 1; m > 0; --m) next = (next + differences[m]) * (x - (m - 1));
  return {.sum = x + x * sum, .next = 1 + next};
}

int64_t CountBlock::Quantile(double u) const {
  const double target = ((u - before.anchor) - before.offset) * scale;
  // The root if the masses were geometric, by a Pade approximant of the logarithm.
  const double tilt = terms[0] * (target - 1);
  double x = target * (3 + tilt) / (3 + 4 * tilt);
  for (const int used : kTermsByStep) {
    double value = terms[used - 1];
    double slope = 0;
    for (int m = used; m > 0; --m) {
      slope = value + (x - m) * slope;
      value = (m > 1 ? terms[m - 2] : 1) + (x - m) * value;
    }
    x -= (x * value - target) / (value + x * slope);
  }
  return first + static_cast<int64_t>(x > 0 ? std::min(x, last_offset) : 0);
}

}  // namespace headwater::core
