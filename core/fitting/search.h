// The least of a smooth loss of a few variables, whose curvature may differ by many orders of
// magnitude between directions.
#pragma once

#include <vector>

#include "absl/functional/function_ref.h"
#include "core/fitting/candidate.h"

namespace headwater::fitting {

// Minus a log likelihood. Infinite where there is none.
using Loss = absl::FunctionRef<double(const Numbers&)>;

class Search {
 public:
  explicit Search(Numbers start);

  // Makes the axes conjugate, and scales each to a curvature of 1. At the least point, their outer
  // products then add up to the inverse of the Hessian. False if some direction does not curve up.
  bool Reshape(Loss loss);
  // L-BFGS along the axes, until it gains less than `tolerance`. Returns the gain.
  double Descend(Loss loss, double tolerance, int most_steps);

  const Numbers& point() const { return point_; }
  const std::vector<Numbers>& axes() const { return axes_; }

 private:
  Numbers point_;
  std::vector<Numbers> axes_;
};

// from + distance * direction
Numbers Moved(Numbers from, double distance, const Numbers& direction);

}  // namespace headwater::fitting
