// Builds the distribution of a draw:
//
//   Gamma(2.5)
//   Truncated(Normal(), 10, 11)
//   Mixture({Exponential(2), Normal(5)}, {3, 1})
//   GeometricBrownian({.steps = 252, .start = 100, .drift = 0.05, .volatility = 0.2})
//   Spec("beta(a=2,b=5)")
//
// Nothing is checked here. A draw refuses bad parameters with INVALID_ARGUMENT, naming the field
// and its range. headwater/v1/distribution.proto defines each law.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "headwater/v1/distribution.pb.h"

namespace headwater {

// Any law as text, as the command line writes it.
v1::Distribution Spec(absl::string_view text);

// Only inversion is monotone, which antithetic pairs and quasi-random points need.
enum class Method { kInversion, kZiggurat, kBoxMuller, kRejection, kAlias };

// Basic laws.

v1::Distribution Uniform(double low = 0, double high = 1);
v1::Distribution Integers(int64_t low, int64_t high);  // Both ends included.
v1::Distribution Uint64();                             // A full 64-bit word.
v1::Distribution Bits();                               // The engine's raw integer.

// Continuous laws, as float64 or float32.

// Also by kZiggurat or kBoxMuller.
v1::Distribution Normal(double mean = 0, double sd = 1, Method method = Method::kInversion);
// Takes the rate, not the mean. Also by kZiggurat.
v1::Distribution Exponential(double rate = 1, Method method = Method::kInversion);
// Takes the scale, not the rate. Also by kRejection.
v1::Distribution Gamma(double shape, double scale = 1, Method method = Method::kInversion);
v1::Distribution Erlang(int64_t shape, double rate = 1);
v1::Distribution Lognormal(double meanlog = 0, double sdlog = 1);
v1::Distribution Weibull(double shape, double scale = 1);
v1::Distribution ChiSquare(double df);
v1::Distribution Beta(double a, double b);
v1::Distribution StudentT(double df);
v1::Distribution FisherF(double df1, double df2);
v1::Distribution Triangular(double low, double mode, double high);
v1::Distribution Pert(double low, double mode, double high, double weight = 4);
v1::Distribution Cauchy(double location = 0, double scale = 1);
v1::Distribution Laplace(double location = 0, double scale = 1);
v1::Distribution Logistic(double location = 0, double scale = 1);
v1::Distribution Gumbel(double location = 0, double scale = 1);
v1::Distribution Pareto(double shape, double scale = 1);
v1::Distribution Rayleigh(double scale = 1);

// Discrete laws, as int64.

enum class GeometricCount {
  kTrials,    // From 1, as NumPy and SciPy count.
  kFailures,  // From 0, as R and std::geometric_distribution count.
};

v1::Distribution Bernoulli(double p);
v1::Distribution Binomial(int64_t n, double p);
v1::Distribution Poisson(double mean);
v1::Distribution Geometric(double p, GeometricCount count = GeometricCount::kTrials);
v1::Distribution NegativeBinomial(double n, double p);  // Failures before n successes.
v1::Distribution Hypergeometric(int64_t good, int64_t bad, int64_t draws);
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

v1::Distribution Truncated(v1::Distribution of, double low,
                           double high = std::numeric_limits<double>::infinity());
// With no weights, the parts are equally likely.
v1::Distribution Mixture(absl::Span<const v1::Distribution> of,
                         absl::Span<const double> weights = {});
// The sum of n independent values of each law.
v1::Distribution Sum(const v1::Distribution& of, int64_t n);
v1::Distribution Sum(absl::Span<const v1::Distribution> of, int64_t n = 1);
// The piecewise-linear density through (x, density). With no bound, the server computes one.
v1::Distribution Rejection(absl::Span<const double> x, absl::Span<const double> density,
                           v1::Distribution envelope, std::optional<double> bound = std::nullopt);

// Vectors and paths. A variate is a row of values.

v1::Distribution BoxMullerPair(double mean = 0, double sd = 1);
// The covariance is given row after row, and may be singular.
v1::Distribution MultivariateNormal(absl::Span<const double> mean,
                                    absl::Span<const double> covariance);
v1::Distribution Dirichlet(absl::Span<const double> alpha);
v1::Distribution Multinomial(int64_t n, absl::Span<const double> p);
v1::Distribution Permutation(int64_t n);                          // Of 0 to n - 1.
v1::Distribution SampleWithoutReplacement(int64_t n, int64_t k);  // From 0 to n - 1.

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
