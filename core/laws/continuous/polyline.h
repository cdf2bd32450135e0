// A piecewise-linear density, and how far it rises above another.
#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "core/spec/arguments.h"

namespace headwater::core {

class Polyline {
 public:
  struct Peak {
    double x = 0;
    double value = 0;
  };

  // From the arguments `x` and `density`, scaled to an area of 1.
  static absl::StatusOr<Polyline> Make(const Arguments& arguments);

  double operator()(double x) const;

  // The least and the greatest height between two points.
  std::pair<double, double> RangeOver(double from, double to) const;

  // The ends of the support.
  double low() const { return x_.front(); }
  double high() const { return x_.back(); }
  size_t corners() const { return x_.size(); }

  // The largest ratio of this density to another that is smooth but for its mode. It is infinite
  // if the other is 0 where this one is not.
  Peak LargestRatioTo(const std::function<double(double)>& other) const;

 private:
  std::vector<double> SearchGrid() const;

  std::vector<double> x_;
  std::vector<double> heights_;
};

}  // namespace headwater::core
