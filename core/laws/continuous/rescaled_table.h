// What a SmoothLaw gives at any scale and location, without making one for each.
//
// Where its table holds z, that table serves every scale. Where it holds x, its pieces are fitted
// to scaled values, so their rounding depends on the scale. Then one piece is fitted for each
// value, from unscaled values that are kept.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "core/laws/continuous/inversion/quadrature.h"
#include "core/laws/continuous/inversion/smooth_law.h"

namespace headwater::core {

// Serves one thread.
class RescaledTable {
 public:
  // The link's curve is Curve::kExp or Curve::kLogistic, and its placement is ignored.
  RescaledTable(const Shape& shape, const Link& link);

  // Nothing where the scale may decide which table the law has: that takes the law itself.
  std::optional<double> Quantile(const Placement& placement, double u);

 private:
  // The curve's values that fitting one piece asks for, in the order in which it asks.
  struct Asked {
    size_t count = 0;
    std::array<std::array<double, 2>, 10> masses_and_values;
  };

  double CurveAt(Tail tail) const;
  double Scaled(double scale, double curve) const;
  bool FitsWithin(double tolerance, double when_extreme) const;

  Link link_;
  Quadrature quadrature_;
  ContinuousPtr of_z_;         // If the table holds z.
  std::vector<Asked> pieces_;  // If it holds x.
};

}  // namespace headwater::core
