// The coordinates of copulas, designs, the multivariate t and weighted samples.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/reference_cdf/model.h"

namespace headwater::core::reference {
namespace {

Model PlacedStudentModel(Wide location, Wide scale, double df) {
  if (scale == 0 || std::isinf(df)) return NormalModel(location, scale);
  return {.inside = [=, standard = StudentModel(df)](Wide x) {
    return standard.At((x - location) / scale);
  }};
}

// The chances that 0, 1, 2... items have come, once one more is counted.
std::vector<double> WithOneMore(std::vector<double> chances, double exposure) {
  const double absent = std::exp(-exposure);
  const double come = -std::expm1(-exposure);
  for (size_t count = chances.size(); count-- > 0;) {
    chances[count] = chances[count] * absent + (count > 0 ? chances[count - 1] * come : 0);
  }
  return chances;
}

// Items come in the order of exponential waits whose rates are their weights (Efraimidis and
// Spirakis 2006). So an item is at `place` if that many others have come when it does. The integral
// over the logarithm of its wait is smooth, and the trapezoid rule is exact to rounding.
absl::StatusOr<Model> WeightedPickModel(std::vector<double> weights, size_t place) {
  const size_t size = weights.size();
  std::vector<std::pair<Wide, Wide>> points(size);
  const double largest = std::ranges::max(weights);
  double least = 1;
  for (size_t i = 0; i < size; ++i) {
    weights[i] /= largest;
    if (weights[i] > 0) least = std::min(least, weights[i]);
    points[i] = {static_cast<Wide>(i), place == 0 ? weights[i] : 0};
  }
  if (place == 0) return PointsModel(std::move(points), true);

  const auto places = static_cast<double>(place + 1);
  const double step = 0.3 / std::sqrt(places);
  const double first = -20 - std::log(static_cast<double>(size));
  const double steps = (std::log(50 / least) - first) / step;
  if (steps * static_cast<double>(size) * (places + 20) > 2e7) {
    return absl::UnimplementedError("sample: too many weights for an independent CDF of this pick");
  }
  std::vector<double> none(place + 1);
  none[0] = 1;
  std::vector<std::vector<double>> later(size, none);
  for (int node = 0; node < steps; ++node) {
    const double wait = std::exp(first + node * step);
    for (size_t i = size - 1; i > 0; --i) later[i - 1] = WithOneMore(later[i], weights[i] * wait);
    std::vector<double> earlier = none;
    for (size_t i = 0; i < size; ++i) {
      const double exposure = weights[i] * wait;
      points[i].second +=
          exposure * std::exp(-exposure) *
          std::inner_product(earlier.begin(), earlier.end(), later[i].rbegin(), 0.0);
      earlier = WithOneMore(std::move(earlier), exposure);
    }
  }
  return PointsModel(std::move(points), true);
}

}  // namespace

std::optional<absl::StatusOr<Model>> JointMarginalModel(absl::string_view law,
                                                        const Arguments& arguments,
                                                        size_t coordinate) {
  if (law == "copula" || law == "latin_hypercube") {
    const std::vector<Spec>& margins = arguments.NestedList("of");
    return MakeModel(margins[coordinate % margins.size()]);
  }
  if (law == "multivariate_t") {
    const std::vector<double> mean = arguments.Reals("mean");
    const Wide square = arguments.Reals("scale")[coordinate * (mean.size() + 1)];
    return PlacedStudentModel(mean[coordinate], std::sqrt(std::max<Wide>(square, 0)),
                              arguments.Real("df"));
  }
  if (law == "sample" && arguments.Has("weights")) {
    return WeightedPickModel(arguments.Reals("weights"), coordinate);
  }
  return std::nullopt;
}

}  // namespace headwater::core::reference
