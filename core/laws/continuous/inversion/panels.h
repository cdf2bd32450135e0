// Covers a log-concave density with panels, on each of which a Chebyshev series equals it to
// rounding error (Trefethen, "Approximation Theory and Approximation Practice", 2013).
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "core/laws/continuous/inversion/shape.h"

namespace headwater::core {

struct DensityPanel {
  static constexpr size_t kDegree = 16;

  double inner = 0;  // The edge nearer to the peak.
  double outer = 0;
  std::array<double, kDegree + 1> series = {};  // On -1 at the inner edge to 1 at the outer.
  double area = 0;
};

// The panels on either side of the peak, each list leading outward.
struct DensityPanels {
  std::vector<DensityPanel> lower;
  std::vector<DensityPanel> upper;
};

// `log_density` peaks at 0, where it is 0, and `from` <= 0 <= `to`. The panels end there, or where
// less than 2^-110 of the area is left. Mirrored densities get mirrored panels. Gives nothing if
// the density is too narrow for doubles.
std::optional<DensityPanels> CoverDensity(const LogDensity& log_density, double from, double to);

}  // namespace headwater::core
