// Laws that are given point by point.
#include <algorithm>
#include <memory>

#include "core/reference_cdf/model.h"

namespace headwater::core::reference {
namespace {

struct Knots {
  std::vector<Wide> x;
  std::vector<Tails> tails;                    // At each x.
  std::vector<std::pair<Wide, Wide>> support;  // Closed intervals, in order.
};

// Each weight lies between its point and the one before. `share(piece, t)` is the part of that
// weight within the fraction t of the way, where a piece is numbered by its upper point.
template <typename Share>
Model KnotsModel(const std::vector<std::pair<Wide, Wide>>& weighted, Share share) {
  auto knots = std::make_shared<Knots>();
  Wide total = 0;
  for (const auto& [x, weight] : weighted) {
    knots->x.push_back(x);
    knots->tails.push_back({total += weight, 0});
  }
  Wide rest = 0;
  for (size_t i = weighted.size(); i-- > 0; rest += weighted[i].second) {
    knots->tails[i] = {knots->tails[i].lower / total, rest / total};
  }
  for (size_t i = 0; i < weighted.size(); ++i) {
    if (weighted[i].second == 0) continue;
    const bool spread = i > 0 && share(i, 1) > 0;
    const Wide from = knots->x[spread ? i - 1 : i];
    if (knots->support.empty() || knots->support.back().second < from) {
      knots->support.emplace_back(from, from);
    }
    knots->support.back().second = knots->x[i];
  }
  Model model{knots->x.front(), knots->x.back(), [knots, share](Wide x) {
                const auto piece =
                    static_cast<size_t>(std::ranges::upper_bound(knots->x, x) - knots->x.begin());
                if (piece == 0) return Tails{0, 1};
                if (piece == knots->x.size()) return Tails{1, 0};
                const Wide from = knots->x[piece - 1];
                const Tails& start = knots->tails[piece - 1];
                const Wide gained = Between(start, knots->tails[piece]) *
                                    share(piece, (x - from) / (knots->x[piece] - from));
                return Tails{start.lower + gained, start.upper - gained};
              }};
  model.reaches = [knots](Wide a, Wide b) {
    const auto next =
        std::ranges::lower_bound(knots->support, a, {}, &std::pair<Wide, Wide>::second);
    return next != knots->support.end() && next->first <= b;
  };
  return model;
}

Model GivenPointsModel(std::vector<std::pair<Wide, Wide>> weighted, bool whole) {
  std::erase_if(weighted, [](const auto& point) { return point.second == 0; });
  std::ranges::sort(weighted);
  Model model = KnotsModel(weighted, [](size_t /*piece*/, Wide /*t*/) { return Wide{0}; });
  model.discrete = true;
  model.whole = whole;
  return model;
}

absl::StatusOr<Model> WeightsModel(const Arguments& arguments) {
  const bool has_values = arguments.Has("values");
  const std::vector<double> values = has_values ? arguments.Reals("values") : std::vector<double>();
  std::vector<std::pair<Wide, Wide>> weighted;
  for (const double weight : arguments.Reals("weights")) {
    const size_t index = weighted.size();
    weighted.emplace_back(has_values ? values[index] : static_cast<double>(index), weight);
  }
  return GivenPointsModel(std::move(weighted), !has_values);
}

absl::StatusOr<Model> EmpiricalModel(const Arguments& arguments) {
  const bool steps = arguments.Choice("method") == "resample";
  std::vector<std::pair<Wide, Wide>> weighted;
  if (arguments.Has("sample")) {
    for (const double x : arguments.Reals("sample")) weighted.emplace_back(x, 1);
    std::ranges::sort(weighted);
    if (!steps && weighted.size() > 1) weighted.front().second = 0;
  } else if (arguments.Has("edges")) {
    const std::vector<double> counts = arguments.Reals("counts");
    for (const double edge : arguments.Reals("edges")) {
      weighted.emplace_back(edge, weighted.empty() ? 0 : counts[weighted.size() - 1]);
    }
  } else {
    const std::vector<double> cdf = arguments.Reals("cdf");
    for (const double x : arguments.Reals("x")) {
      const size_t index = weighted.size();
      weighted.emplace_back(x, Wide{cdf[index]} - (index > 0 ? cdf[index - 1] : 0));
    }
  }
  if (steps) return GivenPointsModel(std::move(weighted), false);
  return KnotsModel(weighted, [](size_t /*piece*/, Wide t) { return t; });
}

absl::StatusOr<Model> PolygonModel(const Arguments& arguments) {
  const std::vector<double> x = arguments.Reals("x");
  const std::vector<double> density = arguments.Reals("density");
  std::vector<std::pair<Wide, Wide>> weighted = {{x[0], 0}};
  for (size_t i = 1; i < x.size(); ++i) {
    weighted.emplace_back(x[i], (Wide{x[i]} - x[i - 1]) * (Wide{density[i]} + density[i - 1]));
  }
  return KnotsModel(weighted, [density](size_t piece, Wide t) -> Wide {
    const Wide left = density[piece - 1];
    const Wide right = density[piece];
    return left + right > 0 ? t * (2 * left + (right - left) * t) / (left + right) : 0;
  });
}

}  // namespace

Model PointsModel(std::vector<std::pair<Wide, Wide>> weighted, bool whole) {
  Model model = GivenPointsModel(std::move(weighted), whole);
  model.reaches = nullptr;  // A computed weight may have underflowed, or been left out.
  return model;
}

std::vector<NamedModel> TableModels() {
  return {{"discrete", WeightsModel}, {"empirical", EmpiricalModel}, {"rejection", PolygonModel}};
}

}  // namespace headwater::core::reference
