// The classical laws of counts, each given by the ratio of neighbouring masses, p(k + 1) / p(k).
// For all of them it is a quotient of quadratics that differ by a linear term (Ord, "On a system of
// discrete distributions", Biometrika 1967). Ratios need no normalising constant, so a law of any
// size, cut anywhere, is summed in the same way and with no transcendental function.
#pragma once

#include <cstdint>

#include "core/laws/discrete/truncate.h"

namespace headwater::core {

// Ends the support of an unbounded law, far beyond its reach.
inline constexpr int64_t kEndlessCount = INT64_MAX - 64;

struct MassRatio {
  // whole + direction * k + real, with no rounding in the first sum.
  struct Factor {
    double At(int64_t k) const { return static_cast<double>(whole + direction * k) + real; }

    int64_t whole = 0;
    int64_t direction = 0;
    double real = 0;
  };

  double Numerator(int64_t k) const { return upper_left.At(k) * upper_right.At(k); }
  double Denominator(int64_t k) const { return static_cast<double>(k + 1) * lower.At(k); }
  // The numerator less the denominator, accurate however close they are.
  double Gap(int64_t k) const { return gap_at_mode - gap_fall * static_cast<double>(k - mode); }
  // The ratio less 1.
  double Growth(int64_t k) const { return Gap(k) / Denominator(k); }
  // p(k + 1) from p(k).
  double Next(int64_t k, double mass) const {
    const double growth = Growth(k);
    return growth > -0.25 && growth < 0.25 ? mass + mass * growth
                                           : mass * Numerator(k) / Denominator(k);
  }

  WholeRange support;
  int64_t mode = 0;
  Factor upper_left;
  Factor upper_right = {.real = 1};
  Factor lower = {.real = 1};
  double gap_at_mode = 0;
  double gap_fall = 1;
  // The last mass is a peak, and the masses before it fall off slowly. There may be another peak at
  // the first count, which is then the mode.
  bool rises_to_last = false;
};

MassRatio PoissonMasses(double mean);
MassRatio BinomialMasses(int64_t trials, double p);
MassRatio NegativeBinomialMasses(double successes, double p);
// `first` is 1 if trials are counted, and 0 if failures are.
MassRatio GeometricMasses(int64_t first, double p);
MassRatio HypergeometricMasses(int64_t good, int64_t bad, int64_t draws);
MassRatio LogSeriesMasses(double p);
// For trials below 2^53.
MassRatio BetaBinomialMasses(int64_t trials, double a, double b);

// count * p for p from 0 to 1. The whole part is exact.
struct SplitProduct {
  SplitProduct(int64_t count, double p);

  int64_t whole = 0;
  double fraction = 0;
};

}  // namespace headwater::core
