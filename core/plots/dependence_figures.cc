#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/plots/canvas.h"
#include "core/plots/planes.h"
#include "core/plots/plots.h"

namespace headwater::plots {
namespace {

constexpr size_t kMostLags = 40;
constexpr size_t kMostCorrelated = 1 << 20;

Html PairsFigure(const PlottedSample& sample) {
  const std::span<const double> u = sample.uniforms;
  std::vector<Point> pairs;
  for (size_t i = 0; i + 1 < u.size() && pairs.size() < kMostDots; ++i) {
    pairs.push_back({u[i], u[i + 1]});
  }
  Canvas canvas({}, {}, Canvas::Shape::kSquare);
  canvas.Scatter(pairs);
  return canvas.Figure("Pairs",
                       absl::StrCat("Each of ", Grouped(pairs.size()),
                                    " uniforms against the next. Independent ones fill the "
                                    "square with no pattern."));
}

double Dot(const Triple& a, const Triple& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

// The unit vector along the part of `vector` that is at right angles to `other`.
Triple Across(Triple vector, const Triple& other) {
  const double along = Dot(vector, other) / Dot(other, other);
  for (size_t i = 0; i < 3; ++i) vector[i] -= along * other[i];
  const double length = std::sqrt(Dot(vector, vector));
  for (double& part : vector) part /= length;
  return vector;
}

// Parallel to no normal that FindPlanes can give, and nor is any view derived from it.
constexpr Triple kUsualView = {0.5377, 0.7793, 0.3217};

// Projects the unit cube about its centre.
class Camera {
 public:
  explicit Camera(const Triple& view)
      : up_(Across({1e-3, 0, 1}, view)),
        right_{up_[1] * view[2] - up_[2] * view[1], up_[2] * view[0] - up_[0] * view[2],
               up_[0] * view[1] - up_[1] * view[0]} {}

  Point operator()(Triple triple) const {
    for (double& part : triple) part -= 0.5;
    return {Dot(triple, right_), Dot(triple, up_)};
  }

 private:
  Triple up_;
  Triple right_;
};

// "9x − 6y + z"
std::string Equation(const std::array<int, 3>& normal) {
  std::string text;
  for (size_t axis = 0; axis < 3; ++axis) {
    const int part = normal[axis];
    if (part == 0) continue;
    absl::StrAppend(&text,
                    part < 0       ? " − "
                    : text.empty() ? ""
                                   : " + ",
                    std::abs(part) == 1 ? "" : absl::StrCat(std::abs(part)),
                    absl::string_view("xyz").substr(axis, 1));
  }
  return text;
}

std::vector<Triple> Triples(std::span<const double> u, size_t step) {
  std::vector<Triple> triples;
  for (size_t i = 0; i + 2 < u.size() && triples.size() < kMostDots; i += step) {
    triples.push_back({u[i], u[i + 1], u[i + 2]});
  }
  return triples;
}

Html TriplesFigure(const PlottedSample& sample) {
  const std::optional<Planes> planes = FindPlanes(Triples(sample.uniforms, 3));
  Triple view = kUsualView;
  std::string caption = "Successive uniforms x, y, z. A search for planes found none.";
  if (planes) {
    const auto [a, b, c] = planes->normal;
    view = Across(view, {1.0 * a, 1.0 * b, 1.0 * c});
    caption = absl::StrCat(
        "Successive uniforms ", planes->coherence > 0.95 ? "lie on" : "crowd towards",
        " parallel planes, seen edge-on: ", Equation(planes->normal), " moves in whole steps.");
  }
  const Camera camera(view);
  constexpr Extent kReach = {-0.82, 0.82};
  Canvas canvas(kReach, kReach, Canvas::Shape::kBareSquare);
  for (size_t axis = 0; axis < 3; ++axis) {
    for (const Point corner : {Point{0, 0}, Point{0, 1}, Point{1, 0}, Point{1, 1}}) {
      Triple from{};
      from[(axis + 1) % 3] = corner.x;
      from[(axis + 2) % 3] = corner.y;
      Triple to = from;
      to[axis] = 1;
      canvas.Segment("frame", camera(from), camera(to));
    }
  }
  const std::vector<Triple> triples = Triples(sample.uniforms, 1);
  std::vector<Point> dots(triples.size());
  std::ranges::transform(triples, dots.begin(), camera);
  canvas.Scatter(dots);
  return canvas.Figure("Triples", caption);
}

Html AutocorrelationFigure(std::span<const double> uniforms) {
  const std::span<const double> start = uniforms.first(std::min(uniforms.size(), kMostCorrelated));
  std::vector<double> centred(start.begin(), start.end());
  const auto count = static_cast<double>(centred.size());
  const double mean = std::accumulate(centred.begin(), centred.end(), 0.0) / count;
  for (double& value : centred) value -= mean;
  const auto product = [&](ptrdiff_t lag) {
    return std::inner_product(centred.begin() + lag, centred.end(), centred.begin(), 0.0);
  };
  const double variation = product(0);
  const double band = 1.96 / std::sqrt(count);
  const auto lags = static_cast<ptrdiff_t>(std::min(kMostLags, centred.size() / 2));
  double reach = 2 * band;
  std::vector<Point> bars;
  for (ptrdiff_t lag = 1; lag <= lags; ++lag) {
    bars.push_back({static_cast<double>(lag), variation > 0 ? product(lag) / variation : 0});
    reach = std::max(reach, 1.1 * std::abs(bars.back().y));
  }
  const double end = static_cast<double>(lags) + 1;
  Canvas canvas({0, end}, {-reach, reach}, Canvas::Shape::kWide, "lag");
  canvas.Bars(bars, 0.6);
  for (const double y : {-band, band}) canvas.Segment("limit", {0, y}, {end, y});
  return canvas.Figure("Autocorrelation",
                       "Of the uniforms. By chance, one bar in twenty passes the dashes.");
}

}  // namespace

Html DependenceFigures(const PlottedSample& sample) {
  return PairsFigure(sample) + TriplesFigure(sample) + AutocorrelationFigure(sample.uniforms);
}

}  // namespace headwater::plots
