#include "core/statistics/anderson_darling_law.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace headwater::statistics {
namespace {

// What n values add to the limiting CDF x: the fit of Marsaglia and Marsaglia, "Evaluating the
// Anderson-Darling distribution" (2004).
double FiniteSampleCorrection(double n, double x) {
  if (x > 0.8) {
    return (-130.2137 +
            (745.2337 - (1705.091 - (1950.646 - (1116.360 - 255.7844 * x) * x) * x) * x) * x) /
           n;
  }
  const double knot = 0.01265 + 0.1757 / n;
  if (x < knot) {
    const double t = x / knot;
    return std::sqrt(t) * (1 - t) * (49 * t - 102) * (0.0037 / (n * n) + 0.00078 / n + 0.00006) / n;
  }
  const double t = (x - knot) / (0.8 - knot);
  return (-0.00022633 + (6.54034 - (14.6538 - (14.458 - (8.259 - 1.91864 * t) * t) * t) * t) * t) *
         (0.04213 + 0.01365 / n) / n;
}

}  // namespace

double AndersonDarlingStatistic(std::span<const double> log_odds) {
  const auto n = static_cast<double>(log_odds.size());
  double statistic = 0;
  double rank = 0.5;
  for (const double odds : log_odds) {
    const double share = rank++ / n;
    // Minus the log of the larger tail, and the smaller one's excess over that.
    statistic += 2 * std::log1p(std::exp(-std::abs(odds))) - 1 +
                 2 * std::abs(odds) * (odds < 0 ? share : 1 - share);
  }
  return statistic;
}

// Smirnov's alternating sum of integrals for a weighted sum of squared normals, here with weights
// 1/(s(s+1)). Integral k runs over s from 2k - 1 to 2k, and s = 2k - 1 + sin^2(angle/2) takes the
// poles from its ends, after which the midpoint rule converges geometrically.
double AndersonDarlingLimit(double z) {
  using std::numbers::pi;
  constexpr int kNodes = 128;
  if (z < 0.025) return 1;  // To within 1e-20.
  double sum = 0;
  for (int start = 1; z * (start * (start + 1) - 2) < 90; start += 2) {
    double integral = 0;
    for (int node = 0; node < kNodes; ++node) {
      const double angle = pi * (node + 0.5) / kNodes;
      const double offset = std::pow(std::sin(angle / 2), 2);
      const double s = start + offset;
      const double lambda = s * (s + 1);
      integral += std::exp(-z * lambda / 2) * (s + 0.5) * std::sin(angle) *
                  std::sqrt(pi / (lambda * std::sin(pi * offset)));
    }
    sum += start % 4 == 1 ? integral : -integral;
  }
  return std::clamp(sum / kNodes, 0.0, 1.0);
}

double AndersonDarlingAbove(size_t n, double z) {
  // The fit never falls below 0.0006/n, so past this point its ratio to the limit is held.
  const double fitted_z = std::min(z, 6.0);
  const double limit = AndersonDarlingLimit(fitted_z);
  const double fitted = limit - FiniteSampleCorrection(static_cast<double>(n), 1 - limit);
  return std::clamp(z == fitted_z ? fitted : fitted / limit * AndersonDarlingLimit(z), 0.0, 1.0);
}

}  // namespace headwater::statistics
