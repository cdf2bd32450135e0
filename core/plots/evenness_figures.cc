#include <algorithm>
#include <cmath>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/engines/engine.h"
#include "core/plots/canvas.h"
#include "core/plots/plots.h"

namespace headwater::plots {

Html EvennessFigures(const Axis& x, const Axis& y, const std::string& caption) {
  constexpr double kMostPointsToldApart = 1500;
  const size_t count = std::min(x.values.size(), y.values.size());
  const Extent side{0, std::min(1.0, std::sqrt(kMostPointsToldApart / static_cast<double>(count)))};
  std::vector<Point> points;
  std::vector<Point> independent;
  uint64_t counter = 0;
  const auto uniform = [&] { return side.high * core::UniformOfWord(core::Mix64(++counter)); };
  for (size_t i = 0; i < count && points.size() < kMostDots; ++i) {
    if (!side.Holds(x.values[i]) || !side.Holds(y.values[i])) continue;
    points.push_back({x.values[i], y.values[i]});
    independent.push_back({uniform(), uniform()});
  }
  Canvas even(side, side, Canvas::Shape::kSquare, x.label, y.label);
  even.Scatter(points);
  Canvas random(side, side, Canvas::Shape::kSquare);
  random.Scatter(independent);
  const std::string which =
      side.high < 1 ? absl::StrCat("A corner, with ", Grouped(points.size()), " of ") : "";
  return even.Figure("Points", absl::StrCat(which, Grouped(count), " points. ", caption)) +
         random.Figure("Independent points, for comparison",
                       "Not from this stream. As many random points leave clumps and holes.");
}

}  // namespace headwater::plots
