// The largest gap between a box's volume and its share of the points: over boxes with a corner at
// the origin (star), and over all boxes with sides along the axes (extreme). See Niederreiter
// (1992), chapter 2. A closed box that is too full has points on its faces, and so has an open box
// that is too empty, unless the face is the cube's. Ties need no care: an order among them can only
// understate a gap, and the true one is met at the first or last of them.
#include <algorithm>
#include <limits>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/discrepancy/discrepancy.h"

namespace headwater::discrepancy {
namespace {

using PlanePoint = std::pair<double, double>;

std::vector<PlanePoint> SortedByX(const Points& points) {
  std::vector<PlanePoint> sorted(points.count());
  for (size_t i = 0; i < sorted.size(); ++i) {
    sorted[i] = {points.coordinates[2 * i], points.coordinates[2 * i + 1]};
  }
  std::ranges::sort(sorted);
  return sorted;
}

// The points of a vertical strip, by height, and the gaps of the boxes that span its width.
class Strip {
 public:
  explicit Strip(size_t total) : share_(1 / static_cast<double>(total)) {}
  explicit Strip(std::span<const double> all)
      : share_(1 / static_cast<double>(all.size())), heights_(all.begin(), all.end()) {
    std::ranges::sort(heights_);
  }

  void Insert(double y) { heights_.insert(std::ranges::upper_bound(heights_, y), y); }

  // A box rests on the floor if `anchored`, and else may start at any point.
  double Excess(double width, bool anchored) const {
    double lowest = anchored ? 0 : std::numeric_limits<double>::infinity();
    double excess = 0;
    for (size_t k = 0; k < heights_.size(); ++k) {
      const double before = Below(k) - width * heights_[k];
      if (!anchored) lowest = std::min(lowest, before);
      excess = std::max(excess, before + share_ - lowest);
    }
    return excess;
  }

  double Deficit(double width, bool anchored) const {
    double highest = 0;
    double deficit = 0;
    for (size_t k = 0; k < heights_.size(); ++k) {
      const double before = Below(k) - width * heights_[k];
      deficit = std::max(deficit, highest - before);
      if (!anchored) highest = std::max(highest, before + share_);
    }
    return std::max(deficit, highest - (Below(heights_.size()) - width));
  }

  double Gap(double width, bool anchored) const {
    return std::max(Excess(width, anchored), Deficit(width, anchored));
  }

 private:
  double Below(size_t count) const { return static_cast<double>(count) * share_; }

  double share_;
  std::vector<double> heights_;
};

// The boxes whose points are a run of `sorted` from `first` on. An open box starts at the point
// before, and a closed one at that point unless it is anchored.
double LargestGapFrom(const std::vector<PlanePoint>& sorted, size_t first, bool anchored) {
  const double open_left = first == 0 ? 0 : sorted[first - 1].first;
  Strip strip(sorted.size());
  double gap = 0;
  for (size_t last = first; last < sorted.size(); ++last) {
    const auto [x, y] = sorted[last];
    gap = std::max(gap, strip.Deficit(x - open_left, anchored));
    strip.Insert(y);
    gap = std::max(gap, strip.Excess(anchored ? x : x - sorted[first].first, anchored));
  }
  return std::max(gap, strip.Deficit(1 - open_left, anchored));
}

Measure LargestGap(absl::string_view name, const Points& points, bool anchored, size_t most) {
  if (points.dimension == 1) return {name, Strip(points.coordinates).Gap(1, anchored)};
  if (points.dimension > 2) return {.name = name, .omitted = "only in one or two dimensions"};
  if (points.count() > most) {
    return {.name = name,
            .omitted = absl::StrCat("only up to ", most, " points in two dimensions")};
  }
  const std::vector<PlanePoint> sorted = SortedByX(points);
  double gap = 0;
  for (size_t first = 0; first <= (anchored ? 0 : sorted.size()); ++first) {
    gap = std::max(gap, LargestGapFrom(sorted, first, anchored));
  }
  return {name, gap};
}

}  // namespace

Measure Star(const Points& points) { return LargestGap("star", points, true, kMaxStarPoints); }

Measure Extreme(const Points& points) {
  return LargestGap("extreme", points, false, kMaxExtremePoints);
}

}  // namespace headwater::discrepancy
