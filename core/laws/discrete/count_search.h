// Ways to find one quantile of a law of counts without its table. Each gives the table's count
// where u is further from a step than its own error and the table's together, and else kUnsettled:
// the plan of Giles, "Algorithm 955: approximation of the inverse Poisson cumulative distribution
// function" (TOMS 2016). So nothing here decides a value. tests/counts_proof checks the bounds.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "core/laws/discrete/mass_ratio.h"

namespace headwater::core {

inline constexpr int64_t kUnsettled = -1;

// How far a step of a table may be from the truth, as a share of the nearer tail.
inline constexpr double kTableDoubt = 0x1p-40;
// How far a running sum of masses may be from the table's step.
inline constexpr double kSumDoubt = 0x1p-36;
// Below this mean a sum is quicker than the expansion.
inline constexpr double kLeastExpandedMean = 12;
// Times (1 + 4 |z| + |z|^5) / sd^3, it is four times the largest error that the expansion has.
inline constexpr double kExpansionDoubt = 1.0 / 64;
// Times sd (2 + |z|), the errors of the table and of z.
inline constexpr double kNormalDoubt = kTableDoubt;
// As a share of a mean that was worked out in doubles.
inline constexpr double kMeanDoubt = 0x1p-50;

// The whole part of all that is within `doubt` of x, if there is just one. x is not negative.
inline int64_t SettleFloor(double x, double doubt) {
  if (!(x + doubt < 0x1p52)) return kUnsettled;
  const auto whole = static_cast<int64_t>(x + doubt);
  return std::max(x - doubt, 0.0) >= static_cast<double>(whole) ? whole : kUnsettled;
}

struct Cumulants {
  // The mean is whole + rest, within `doubt`.
  int64_t whole = 0;
  double rest = 0;
  double doubt = 0;
  double variance = 0;
  // Each divided by the variance.
  double third = 0;
  double fourth = 0;
  double fifth = 0;
};

// The Cornish-Fisher expansion to the third order, with Sheppard's corrections for the lattice.
int64_t SettleByExpansion(const Cumulants& law, double u);

// Adds up masses from that of `first`, to `last` at most, where p(k+1) / p(k) = (a - b k) / (k +
// 1).
inline int64_t SettleBySum(int64_t first, int64_t last, double mass, double a, double b, double u) {
  int64_t k = first;
  for (u -= mass; u > kSumDoubt && k < last; u -= mass) {
    const auto x = static_cast<double>(k++);
    mass *= (a - b * x) / (x + 1);
  }
  return u < -kSumDoubt ? k : kUnsettled;
}

struct CdfPoint {
  int64_t count = 0;
  double mass = 0;
  double cdf = 0;
  double doubt = 0;  // Of the CDF, here and wherever the masses lead from here.
};

// Moves count by count from a point where the CDF is known.
int64_t SettleBySteps(const MassRatio& masses, CdfPoint from, double u, int64_t most_steps);

// For a bounded law. Adds up the masses on both sides of the mode, and so needs no first mass.
inline constexpr int64_t kLongestWalk = 1 << 14;
int64_t SettleByWalk(const MassRatio& masses, double u);

// Halley's method in log(k + 1) on `point_at(k)`, which takes counts from `least` on.
template <typename PointAt>
int64_t SettleByHalley(const MassRatio& masses, int64_t least, double guess, double u,
                       const PointAt& point_at) {
  constexpr int kMostTries = 16;
  constexpr double kNearEnough = 32;
  for (int i = 0; i < kMostTries && guess < 0x1p44; ++i) {
    const CdfPoint point = point_at(std::max(least, static_cast<int64_t>(guess)));
    const double steps = (u - point.cdf) / point.mass;
    if (std::abs(steps) < kNearEnough || (point.count == least && steps < 0)) {
      return SettleBySteps(masses, point, u, least + 8 * static_cast<int64_t>(kNearEnough));
    }
    const auto x = static_cast<double>(point.count + 1);
    const double bend = 1 / x + masses.Growth(point.count);
    const double rise = std::clamp(steps / (x * std::max(0.5, 1 + steps * bend / 2)), -1.5, 1.5);
    guess = x * (2 + rise) / (2 - rise) - 0.5;
  }
  return kUnsettled;
}

}  // namespace headwater::core
