#include "core/laws/continuous/polyline.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/base/interrupt.h"
#include "core/base/text.h"

namespace headwater::core {
namespace {

Polyline::Peak HigherPeak(Polyline::Peak a, Polyline::Peak b) { return b.value > a.value ? b : a; }

// Kiefer's golden-section search.
Polyline::Peak GoldenPeak(const std::function<Polyline::Peak(double)>& at, double from, double to) {
  constexpr double kShare = std::numbers::phi - 1;
  Polyline::Peak left = at(to - kShare * (to - from));
  Polyline::Peak right = at(from + kShare * (to - from));
  for (int step = 0; step < 20; ++step) {
    if (left.value < right.value) {
      from = left.x;
      left = right;
      right = at(from + kShare * (to - from));
    } else {
      to = right.x;
      right = left;
      left = at(to - kShare * (to - from));
    }
  }
  return HigherPeak(left, right);
}

}  // namespace

absl::StatusOr<Polyline> Polyline::Make(const Arguments& arguments) {
  const std::vector<double> x = arguments.Reals("x");
  const std::vector<double> heights = arguments.Reals("density");
  if (heights.size() != x.size()) {
    return arguments.Refuse("density", "must have as many numbers as x (", x.size(), "); got ",
                            heights.size());
  }
  if (const auto fault = std::adjacent_find(x.begin(), x.end(), std::greater_equal<>());
      fault != x.end()) {
    return arguments.Refuse("x", "must increase; got ", Shortest(fault[1]), " after ",
                            Shortest(fault[0]));
  }
  const double tallest = *std::max_element(heights.begin(), heights.end());
  if (tallest == 0) return arguments.Refuse("density", "must not be all 0");

  // Stretches of 0 at either end are no part of the support.
  size_t first = 0;
  size_t last = x.size() - 1;
  while (heights[first] == 0 && heights[first + 1] == 0) ++first;
  while (heights[last] == 0 && heights[last - 1] == 0) --last;

  Polyline line;
  double area = 0;
  for (size_t i = first; i <= last; ++i) {
    line.x_.push_back(x[i]);
    line.heights_.push_back(heights[i] / tallest);
    if (i > first)
      area += 0.5 * (heights[i - 1] / tallest + line.heights_.back()) * (x[i] - x[i - 1]);
  }
  if (!std::isfinite(line.high() - line.low()) || !std::isnormal(area)) {
    return arguments.Refuse("x", "must give the density a width from 1e-307 to 1e308");
  }
  for (double& height : line.heights_) height /= area;
  return line;
}

double Polyline::operator()(double x) const {
  if (x < low() || x > high()) return 0;
  const auto right =
      static_cast<size_t>(std::upper_bound(x_.begin() + 1, x_.end() - 1, x) - x_.begin());
  const size_t left = right - 1;
  const double width = x_[right] - x_[left];
  return heights_[left] * ((x_[right] - x) / width) + heights_[right] * ((x - x_[left]) / width);
}

std::pair<double, double> Polyline::RangeOver(double from, double to) const {
  std::pair<double, double> range = std::minmax({(*this)(from), (*this)(to)});
  for (auto corner = std::upper_bound(x_.begin(), x_.end(), from);
       corner != x_.end() && *corner < to; ++corner) {
    const double height = heights_[static_cast<size_t>(corner - x_.begin())];
    range = {std::min(range.first, height), std::max(range.second, height)};
  }
  return range;
}

std::vector<double> Polyline::SearchGrid() const {
  constexpr int kEvenSteps = 512;
  std::vector<double> grid = x_;
  for (size_t i = 1; i < x_.size(); ++i) grid.push_back(x_[i - 1] + 0.5 * (x_[i] - x_[i - 1]));
  for (int step = 1; step < kEvenSteps; ++step) {
    grid.push_back(low() + (high() - low()) / kEvenSteps * step);
  }
  // Where both densities end at 0, the ratio may peak very near the end. Less than 2^-52 of this
  // one then lies beyond the last of these points.
  double share = 0.5;
  for (int halvings = 1; halvings < 26; ++halvings) {
    share *= 0.5;
    grid.push_back(low() + share * (x_[1] - low()));
    grid.push_back(high() - share * (high() - x_[x_.size() - 2]));
  }
  std::sort(grid.begin(), grid.end());
  grid.erase(std::unique(grid.begin(), grid.end()), grid.end());
  return grid;
}

Polyline::Peak Polyline::LargestRatioTo(const std::function<double(double)>& other) const {
  Pacer pacer(128);
  const std::function<Peak(double)> ratio_at = [&](double x) {
    pacer.Count();
    const double height = (*this)(x);
    return Peak{x, height == 0 ? 0 : height / other(x)};
  };
  std::vector<Peak> samples;
  Peak largest;
  for (const double x : SearchGrid()) {
    samples.push_back(ratio_at(x));
    largest = HigherPeak(largest, samples.back());
  }

  // The true peak lies beside a sample that is nearly as high and tops its neighbours.
  const double contender = 0.9 * largest.value;
  for (size_t i = 0; i < samples.size(); ++i) {
    const Peak& before = samples[i == 0 ? i : i - 1];
    const Peak& after = samples[std::min(i + 1, samples.size() - 1)];
    const Peak& sample = samples[i];
    if (sample.value < std::max({contender, before.value, after.value})) continue;
    if (before.value == sample.value && after.value == sample.value) continue;
    // Each side by itself, since the sample may be a corner.
    if (before.value > 0) largest = HigherPeak(largest, GoldenPeak(ratio_at, before.x, sample.x));
    if (after.value > 0) largest = HigherPeak(largest, GoldenPeak(ratio_at, sample.x, after.x));
  }
  return largest;
}

}  // namespace headwater::core
