// The increasing map from a shape's variable z to a law's value x.
#pragma once

#include <algorithm>
#include <limits>
#include <span>

#include "core/base/path.h"

namespace headwater::core {

inline constexpr double kLargestReal = std::numeric_limits<double>::max();
inline constexpr double kUnbounded = std::numeric_limits<double>::infinity();

// Scales and shifts a value, and keeps rounding and overflow from taking it out of the support.
struct Placement {
  double operator()(double value) const { return Clamp(location + scale * value); }
  double Clamp(double x) const { return std::clamp(x, lowest, highest); }

  // Processors order -0 and +0 differently, so adding 0 clears the sign of each zero.
  Placement WithoutNegativeZeros() const {
    return {location + 0.0, scale, lowest + 0.0, highest + 0.0};
  }

  double location = 0;
  double scale = 1;
  double lowest = -kLargestReal;
  double highest = kLargestReal;
};

enum class Curve { kLine, kExp, kLogistic, kSinh };

// x = placement(curve(slope z + offset)). A line has no slope or offset of its own.
struct Link {
  // Curves work from e^(y/2), so that a large or small scale can undo an overflow of e^y.
  static constexpr double kLargestHalf = 708;

  double operator()(double z) const;
  // Its steps before and after the exponential. The second is for Curve::kExp.
  double HalfAt(double z) const {
    return std::clamp(0.5 * (slope * z + offset), -kLargestHalf, kLargestHalf);
  }
  double OfRoot(double root) const {
    return placement.Clamp(placement.location + (placement.scale * root) * root);
  }

  void ApplyInPlace(std::span<double> values, Path path) const;

  // The z of an x, which is infinite beyond the curve's range.
  double Inverse(double x) const;
  // dx/dz at an x.
  double Derivative(double x) const;
  // The same map with its origin moved to a z, whose value is x.
  Link From(double z, double x) const;

  Curve curve = Curve::kLine;
  double slope = 1;
  double offset = 0;
  Placement placement = {};
};

// 1 / (1 + e^-y).
double Logistic(double y);

// log(a / b) for positive a and b, even where the ratio is no double.
double LogOfRatio(double a, double b);

}  // namespace headwater::core
