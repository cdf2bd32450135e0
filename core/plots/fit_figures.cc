#include <algorithm>
#include <cmath>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/plots/canvas.h"
#include "core/plots/plots.h"

namespace headwater::plots {
namespace {

constexpr int kCdfSteps = 300;

std::vector<double> SortedValues(std::span<const double> values) {
  std::vector<double> sorted(values.begin(), values.end());
  std::ranges::sort(sorted);
  return sorted;
}

// Of the sorted values.
double CountAtMost(const std::vector<double>& sorted, double x) {
  return static_cast<double>(std::ranges::upper_bound(sorted, x) - sorted.begin());
}

// All the values, unless a few far ones would squeeze the rest into a bin or two.
Extent ShownExtent(const std::vector<double>& sorted) {
  const auto from_end = [&](size_t rank) {
    return Extent{std::clamp(sorted[rank], -1e300, 1e300),
                  std::clamp(sorted[sorted.size() - 1 - rank], -1e300, 1e300)};
  };
  const Extent bulk = from_end(sorted.size() / 50);
  const double margin = bulk.high > bulk.low ? (bulk.high - bulk.low) / 2 : 1e300;
  const Extent all = from_end(0);
  Extent shown{std::max(all.low, bulk.low - margin), std::min(all.high, bulk.high + margin)};
  // A little more, so that the least value falls within the first bin.
  const double size = std::max(std::abs(shown.low), std::abs(shown.high));
  const double pad = shown.high > shown.low ? (shown.high - shown.low) * 1e-9 : 0.5;
  return {shown.low - pad - size * 1e-15, shown.high + pad + size * 1e-15};
}

struct Bins {
  Bins(const std::vector<double>& sorted, double step) : extent(ShownExtent(sorted)) {
    const double span = extent.high - extent.low;
    count = std::clamp(static_cast<int>(std::sqrt(sorted.size())), 5, 40);
    width = span / count;
    if (step <= span * 1e-4 || sorted.back() < extent.low) return;
    // Each bin gets equally many points of the grid, or the bars would ripple.
    const double first = *std::ranges::lower_bound(sorted, extent.low);
    width = std::max(std::ceil(width / step), 1.0) * step;
    count = static_cast<int>(std::max(extent.high - first, 0.0) / width) + 1;
    extent = {first - step / 2, first - step / 2 + count * width};
  }

  // With room for a tick at a round end that the values nearly reach.
  Extent Padded() const { return {extent.low - width / 8, extent.high + width / 8}; }

  Extent extent;
  int count;
  double width;
};

std::string BeyondTheAxes(uint64_t count) {
  return count == 0 ? "" : absl::StrCat(" Beyond the axis: ", Grouped(count), ".");
}

Html BinsFigure(const PlottedSample& sample, const std::vector<double>& sorted, const Bins& bins) {
  const auto total = static_cast<double>(sorted.size());
  std::vector<Point> observed;
  std::vector<Point> expected;
  double tallest = 1;
  double outside = total;
  for (int bin = 0; bin < bins.count; ++bin) {
    const double from = bins.extent.low + bin * bins.width;
    const double to = bins.extent.low + (bin + 1) * bins.width;
    const double seen = CountAtMost(sorted, to) - CountAtMost(sorted, from);
    const double due = sample.cdf ? total * (sample.cdf(to) - sample.cdf(from)) : 0;
    observed.push_back({from + bins.width / 2, seen});
    expected.insert(expected.end(), {{from, due}, {to, due}});
    tallest = std::max({tallest, seen, due});
    outside -= seen;
  }
  Canvas canvas(bins.Padded(), {0, 1.08 * tallest}, Canvas::Shape::kWide, "value");
  canvas.Bars(observed, 0.88 * bins.width);
  if (sample.cdf) canvas.Line("model", expected);
  return canvas.Figure(
      "Histogram",
      absl::StrCat(sample.cdf ? "Bars are counts, and the orange line is what the law expects."
                              : "Bars are counts.",
                   BeyondTheAxes(static_cast<uint64_t>(outside))));
}

Html CdfFigure(const PlottedSample& sample, const std::vector<double>& sorted, Extent extent) {
  std::vector<Point> observed;
  std::vector<Point> expected;
  for (int step = 0; step <= kCdfSteps; ++step) {
    const double x = std::lerp(extent.low, extent.high, static_cast<double>(step) / kCdfSteps);
    observed.push_back({x, CountAtMost(sorted, x) / static_cast<double>(sorted.size())});
    expected.push_back({x, sample.cdf(x)});
  }
  Canvas canvas(extent, {0, 1}, Canvas::Shape::kWide, "value");
  canvas.Line("line", observed);
  canvas.Line("model", expected);
  return canvas.Figure("Observed and expected CDF",
                       "The blue band is observed, and the orange line expected.");
}

}  // namespace

Html HistogramFigure(const PlottedSample& sample) {
  const std::vector<double> sorted = SortedValues(sample.values);
  return BinsFigure(sample, sorted, Bins(sorted, sample.step));
}

Html FitFigures(const PlottedSample& sample) {
  const std::vector<double> sorted = SortedValues(sample.values);
  const Bins bins(sorted, sample.step);
  return BinsFigure(sample, sorted, bins) + CdfFigure(sample, sorted, bins.Padded());
}

Html ScatterFigure(const Axis& x, const Axis& y, const char* title, const std::string& caption) {
  const size_t count = std::min({x.values.size(), y.values.size(), kMostDots});
  const auto extent = [count](const Axis& axis) {
    return Bins(SortedValues(axis.values.first(count)), 0).Padded();
  };
  const Extent across = extent(x);
  const Extent up = extent(y);
  std::vector<Point> points;
  for (size_t i = 0; i < count; ++i) {
    const Point point{x.values[i], y.values[i]};
    if (across.Holds(point.x) && up.Holds(point.y)) points.push_back(point);
  }
  Canvas canvas(across, up, Canvas::Shape::kSquare, x.label, y.label);
  canvas.Scatter(points);
  return canvas.Figure(title, caption + BeyondTheAxes(count - points.size()));
}

Html PValueFigure(std::span<const PlottedResult> results, double threshold, const char* title,
                  const char* x_label) {
  constexpr double kDeepest = 20;
  const auto depth = [&](double p) { return p > 1e-20 ? -std::log10(p) : kDeepest; };
  double deepest = std::max(4.0, threshold > 0 ? depth(threshold) : 0);
  Extent across{results.empty() ? 0 : results[0].x, results.empty() ? 0 : results[0].x};
  std::vector<Point> calm;
  std::vector<Point> alarming;
  for (const PlottedResult& result : results) {
    (result.alarming ? alarming : calm).push_back({result.x, depth(result.p_value)});
    deepest = std::max(deepest, depth(result.p_value));
    across = {std::min(across.low, result.x), std::max(across.high, result.x)};
  }
  const double margin = std::max((across.high - across.low) / 25, 0.5);
  across = {across.low - margin, across.high + margin};
  Canvas canvas(across, {0, 1.06 * deepest}, Canvas::Shape::kWide, x_label);
  if (threshold > 0) {
    canvas.Segment("limit", {across.low, depth(threshold)}, {across.high, depth(threshold)});
  }
  canvas.Dots("dots", calm);
  canvas.Dots("alarms", alarming);
  return canvas.Figure(title, results.empty()
                                  ? "No test has run yet."
                                  : "Height is −log₁₀ p, cut off at 20: the higher, the "
                                    "less like chance. Large red dots count against the values.");
}

}  // namespace headwater::plots
