// The figures of the status page and of the --html reports. Pure functions to inline SVG.
#pragma once

#include <cstddef>
#include <functional>
#include <span>

#include "core/plots/html.h"

namespace headwater::plots {

struct PlottedSample {
  std::span<const double> values;     // At least one; no NaN.
  std::span<const double> uniforms;   // The same after the probability transform.
  std::function<double(double)> cdf;  // P(X <= x) under the law that they should follow.
  double step = 0;                    // Of the grid that the values lie on: 1 for whole numbers.
  size_t dimension = 1;  // Above 1, pairs and triples start at each point's first value.
};

// A histogram, and the observed against the expected CDF.
Html FitFigures(const PlottedSample& sample);

Html HistogramFigure(const PlottedSample& sample);
// Q-Q and P-P plots, of a sample that is not constant.
Html ProbabilityFigures(const PlottedSample& sample);

// Pairs, triples and autocorrelation, of the start of a long sample.
Html DependenceFigures(const PlottedSample& sample);

struct PlottedResult {
  double x = 0;
  double p_value = 1;
  bool alarming = false;
};

// A line marks `threshold`, unless it is 0.
Html PValueFigure(std::span<const PlottedResult> results, double threshold, const char* title,
                  const char* x_label);

}  // namespace headwater::plots
