#include <algorithm>
#include <cmath>
#include <vector>

#include "core/plots/canvas.h"
#include "core/plots/plots.h"

namespace headwater::plots {
namespace {

// Of a long sample: each of those at its ends, and evenly spaced ones between.
std::vector<size_t> PlottedRanks(size_t count) {
  std::vector<size_t> ranks;
  for (size_t rank = 0; rank < count;) {
    ranks.push_back(rank);
    rank += 1 + std::min(count / 200, std::min(rank, count - 1 - rank) / 10);
  }
  return ranks;
}

// By bisection, from an interval that is widened until it holds the answer.
double InvertCdf(const PlottedSample& sample, double share, Extent within) {
  for (int tries = 0; tries < 20; ++tries) {
    const double span = within.high - within.low;
    if (sample.cdf(within.low) >= share) within.low -= span;
    if (sample.cdf(within.high) < share) within.high += span;
  }
  for (int halvings = 0; halvings < 50; ++halvings) {
    const double middle = within.low / 2 + within.high / 2;
    (sample.cdf(middle) < share ? within.low : within.high) = middle;
  }
  return within.high;
}

Html DiagonalFigure(const std::vector<Point>& points, Extent extent, const char* x_label,
                    const char* title, const char* caption) {
  const double margin = (extent.high - extent.low) / 40;
  extent = {extent.low - margin, extent.high + margin};
  Canvas canvas(extent, extent, Canvas::Shape::kWide, x_label);
  canvas.Dots("dots", points);
  canvas.Segment("model", {extent.low, extent.low}, {extent.high, extent.high});
  return canvas.Figure(title, caption);
}

}  // namespace

Html ProbabilityFigures(const PlottedSample& sample) {
  std::vector<double> sorted(sample.values.begin(), sample.values.end());
  std::ranges::sort(sorted);
  const auto count = static_cast<double>(sorted.size());
  const Extent observed{sorted.front(), sorted.back()};
  std::vector<Point> quantiles;
  std::vector<Point> chances;
  for (const size_t rank : PlottedRanks(sorted.size())) {
    const double x = sorted[rank];
    quantiles.push_back(
        {InvertCdf(sample, (static_cast<double>(rank) + 0.5) / count, observed), x});
    // Tied values stand at the middle of their probability, and of their ranks.
    const auto [first, last] = std::equal_range(sorted.begin(), sorted.end(), x);
    const auto ranks = static_cast<double>((first - sorted.begin()) + (last - sorted.begin()));
    chances.push_back({(sample.cdf(x - sample.step / 2) + sample.cdf(x + sample.step / 2)) / 2,
                       ranks / 2 / count});
  }
  const Extent both{std::min(observed.low, quantiles.front().x),
                    std::max(observed.high, quantiles.back().x)};
  return DiagonalFigure(quantiles, both, "the law's quantile", "Q-Q plot",
                        "Each value against the law's. It shows a misfit in the tails.") +
         DiagonalFigure(
             chances, {0, 1}, "the law's probability", "P-P plot",
             "Each share of the sample against the law's. It shows a misfit in the middle.");
}

}  // namespace headwater::plots
