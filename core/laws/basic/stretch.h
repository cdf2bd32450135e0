// Moves a uniform to another interval.
#pragma once

#include <cmath>
#include <span>

namespace headwater::core {

// From low up to, but not including, high. Only a u of exactly 1 gives high.
struct Stretch {
  Stretch(double low, double high)
      : factor(std::isfinite(high - low) ? 1 : 2),
        start(low / factor),
        width(high / factor - start),
        top(high),
        below_top(std::nextafter(high, low)) {}

  double operator()(double u) const {
    const double value = (start + width * u) * factor;
    return u == 1 ? top : (value < below_top ? value : below_top);
  }

  double factor;  // An interval too wide for a double is worked at half size.
  double start;
  double width;
  double top;
  double below_top;
};

// The same for each uniform, on vector code.
void StretchAll(const Stretch& stretch, std::span<const double> uniforms, double* values);
// And with an interval for each uniform. `values` may be the uniforms themselves.
void StretchEach(const double* lows, const double* highs, std::span<const double> uniforms,
                 double* values);

}  // namespace headwater::core
