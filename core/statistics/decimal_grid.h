#pragma once

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <span>

namespace headwater::statistics {

// The largest of 1, 0.1, ..., 1e-12 that all the values are multiples of; 0 if there is none.
inline double FindDecimalGrid(std::span<const double> values) {
  double scale = 1;
  for (int decimals = 0; decimals <= 12; ++decimals, scale *= 10) {
    const bool fits = std::ranges::all_of(values, [scale](double x) {
      const double size = std::abs(x * scale);
      return size < 1e13 && std::abs(size - std::round(size)) <= 2 * DBL_EPSILON * size;
    });
    if (fits) return 1 / scale;
  }
  return 0;
}

}  // namespace headwater::statistics
