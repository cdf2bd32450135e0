// The map from a Gumbel or an exponential variate g to the laws of extremes:
// location + scale (e^(shape g) - 1) / shape.
#pragma once

#include <span>

#include "core/base/path.h"
#include "core/laws/continuous/inversion/link.h"

namespace headwater::core {

struct Bend {
  // Stands for any smaller shape and for 0. At it, every step is exact and gives g back.
  static constexpr double kStraight = 0x1p-200;

  double operator()(double g) const;
  void ApplyInPlace(std::span<double> values, Path path) const;

  double shape = 0;
  Placement placement = {};
};

// Each value by its own row's parameters.
void BendRows(const double* shapes, const double* locations, const double* scales,
              std::span<double> values, Path path);

}  // namespace headwater::core
