// The figures of the status page and of the --html reports. Pure functions to inline SVG.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>

#include "core/plots/html.h"

namespace headwater::plots {

struct PlottedSample {
  std::span<const double> values;     // At least one; no NaN.
  std::span<const double> uniforms;   // The same after the probability transform.
  std::function<double(double)> cdf;  // P(X <= x) under the law that they should follow.
  double step = 0;                    // Of the grid that the values lie on: 1 for whole numbers.
};

// A histogram, and the observed against the expected CDF.
Html FitFigures(const PlottedSample& sample);

// The one figure that can do without `cdf`.
Html HistogramFigure(const PlottedSample& sample);
// Q-Q and P-P plots, of a sample that is not constant.
Html ProbabilityFigures(const PlottedSample& sample);

// Pairs, triples and autocorrelation, of the start of a long sample.
Html DependenceFigures(const PlottedSample& sample);

struct Axis {
  std::span<const double> values;  // At least one; no NaN.
  std::string label;
};

// The start of one series against that of another.
Html ScatterFigure(const Axis& x, const Axis& y, const char* title, const std::string& caption);

// Quasi-random points in the unit square, beside as many independent ones. Of more points than can
// be told apart, a corner is shown.
Html EvennessFigures(const Axis& x, const Axis& y, const std::string& caption);

struct PlottedResult {
  double x = 0;
  double p_value = 1;
  bool alarming = false;
};

// A line marks `threshold`, unless it is 0.
Html PValueFigure(std::span<const PlottedResult> results, double threshold, const char* title,
                  const char* x_label);

}  // namespace headwater::plots
