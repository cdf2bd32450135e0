// Builds the distribution of a draw:
//
//   Gamma(2.5)
//   Truncated(Normal(), 10, 11)
//   Mixture({Exponential(2), Normal(5)}, {3, 1})
//   GeometricBrownian({.steps = 252, .start = 100, .drift = 0.05, .volatility = 0.2})
//   Spec("beta(a=2,b=5)")
//
// Nothing is checked here. A draw refuses bad parameters with INVALID_ARGUMENT, naming the field
// and its range. headwater/v1/distribution.proto defines each law. builders.h has one function
// for each law of the catalogue, but for those here, which have choices or several forms.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "headwater/builders.h"  // IWYU pragma: export
#include "headwater/v1/distribution.pb.h"

namespace headwater {

// Any law as text, as the command line writes it.
v1::Distribution Spec(absl::string_view text);

// Only inversion is monotone, which antithetic pairs and quasi-random points need. kDirect is
// inversion too, with no set-up for each shape.
enum class Method { kInversion, kZiggurat, kBoxMuller, kRejection, kAlias, kDirect };

// The same law by another method: WithMethod(Beta(2, 5), Method::kDirect).
v1::Distribution WithMethod(v1::Distribution distribution, Method method);

// Also by kZiggurat or kBoxMuller.
v1::Distribution Normal(double mean = 0, double sd = 1, Method method = Method::kInversion);
// Takes the rate, not the mean. Also by kZiggurat.
v1::Distribution Exponential(double rate = 1, Method method = Method::kInversion);
// Takes the scale, not the rate. Also by kRejection or kDirect.
v1::Distribution Gamma(double shape, double scale = 1, Method method = Method::kInversion);

enum class GeometricCount {
  kTrials,    // From 1, as NumPy and SciPy count.
  kFailures,  // From 0, as R and std::geometric_distribution count.
};

v1::Distribution Geometric(double p, GeometricCount count = GeometricCount::kTrials);
// An index from 0. Also by kAlias.
v1::Distribution Discrete(absl::Span<const double> weights, Method method = Method::kInversion);
// One of `values`, as float64.
v1::Distribution Discrete(absl::Span<const double> weights, absl::Span<const double> values,
                          Method method = Method::kInversion);

// Laws from data.

enum class EmpiricalMethod {
  kInterpolate,  // Values fall between the given points too.
  kResample,     // Only the given points.
};

v1::Distribution Empirical(absl::Span<const double> sample,
                           EmpiricalMethod method = EmpiricalMethod::kInterpolate);
v1::Distribution EmpiricalHistogram(absl::Span<const double> edges,
                                    absl::Span<const double> counts);
v1::Distribution EmpiricalCdf(absl::Span<const double> x, absl::Span<const double> cdf,
                              EmpiricalMethod method = EmpiricalMethod::kInterpolate);

// Laws built from others.

// The sum of n independent values of each law.
v1::Distribution Sum(const v1::Distribution& of, int64_t n);
v1::Distribution Sum(absl::Span<const v1::Distribution> of, int64_t n = 1);
// The piecewise-linear density through (x, density). With no bound, the server computes one.
v1::Distribution Rejection(absl::Span<const double> x, absl::Span<const double> density,
                           v1::Distribution envelope, std::optional<double> bound = std::nullopt);

// Vectors and paths. A variate is a row of values.

v1::Distribution SampleWithoutReplacement(int64_t n, int64_t k);  // From 0 to n - 1.
// From 0 to weights.size() - 1, each pick by the weights that are left.
v1::Distribution WeightedSample(absl::Span<const double> weights, int64_t k);

enum class PathMethod {
  kSteps,   // In order of time.
  kBridge,  // The end first and then midpoints, which suits quasi-random points.
};

// A path has a value at each of its times, and leaves out its start. Give `steps` or `times`.
struct PathOptions {
  std::optional<int64_t> steps = {};  // Equal steps up to `time`.
  std::optional<double> time = {};    // 1 by default.
  std::vector<double> times = {};
  std::optional<double> start = {};  // By default 0, or 1 for a geometric path.
  double drift = 0;
  double volatility = 1;
  PathMethod method = PathMethod::kSteps;
};

// start + drift t + volatility W(t).
v1::Distribution Brownian(const PathOptions& path);
// start exp((drift - volatility^2 / 2) t + volatility W(t)).
v1::Distribution GeometricBrownian(const PathOptions& path);

}  // namespace headwater
