// First guesses come from quantiles or from logarithms where a law's moments may be wild.
#include <algorithm>
#include <numbers>

#include "core/fitting/candidate.h"

namespace headwater::fitting {
namespace {

using enum Range;
using Sample = const Data&;
using Best = const Numbers&;

absl::string_view UnlessNonNegative(Sample d) {
  return d.least() < 0 ? "takes no negative values" : "";
}

// A zero that rounding explains stands for a small value.
absl::string_view UnlessPositive(Sample d) {
  return d.least() == 0 && d.step == 0 ? "takes no zeros" : UnlessNonNegative(d);
}

absl::string_view UnlessAboveZero(Sample d) {
  return d.least() == 0 ? "takes no zeros" : UnlessNonNegative(d);
}

absl::string_view UnlessShares(Sample d) {
  return d.least() > 0 && d.most() < 1 ? "" : "takes only values strictly between 0 and 1";
}

absl::string_view UnlessSkewedRight(Sample d) {
  return d.moments.skewness > 0 ? "" : "needs a sample that is skewed to the right";
}

Moments LogMoments(Sample d) {
  return d.MomentsOf([](double x) { return std::log(x); });
}

Numbers GuessLognormal(Sample d) {
  const Moments logs = LogMoments(d);
  return {logs.mean, logs.sd};
}

// Thom (1958), for a log mean that is `excess` above the mean log.
double GammaShape(double excess, const Moments& logs) {
  if (logs.sd < 1e-3) return 1 / (logs.sd * logs.sd);
  return (1 + std::sqrt(1 + 4 * excess / 3)) / (4 * excess);
}

Numbers GuessGamma(Sample d) {
  const Moments logs = LogMoments(d);
  const double shape = GammaShape(std::max(std::log(d.moments.mean) - logs.mean, 1e-9), logs);
  return {shape, d.moments.mean / shape};
}

Numbers GuessInverseGamma(Sample d) {
  const Moments logs = LogMoments(d);
  const double mean = d.MomentsOf([](double x) { return 1 / x; }).mean;
  const double shape = GammaShape(std::max(std::log(mean) + logs.mean, 1e-9), logs);
  return {shape, shape / mean};
}

Numbers GuessWeibull(Sample d) {
  const Moments logs = LogMoments(d);
  // A large shape would make one far value impossible.
  const double shape = 1 / std::max(logs.sd / 1.28, (std::log(d.most()) - logs.mean) / 8);
  return {shape, std::exp(logs.mean + std::numbers::egamma / shape)};
}

Numbers GuessInverseGaussian(Sample d) {
  const double mean = d.moments.mean;
  double excess = 0;
  for (const auto& [value, count] : d.tallies) {
    const double ratio = (value == 0 ? d.step / 4 : value) / mean;
    excess += count * (ratio - 1) * (1 - 1 / ratio);
  }
  return {mean, mean * d.size / excess};
}

Numbers BetaOfMoments(double mean, double sd) {
  const double total = mean * (1 - mean) / (sd * sd) - 1;
  return {mean * total, (1 - mean) * total};
}

double LowGuess(Sample d) { return d.least() - (d.median - d.least() + d.spread) / 8; }
double HighGuess(Sample d) { return d.most() + (d.most() - d.median + d.spread) / 8; }

// The law's own guess for the values less a shift, with its shape above `least_shape`.
Numbers GuessShifted(Sample d, Numbers (*guess)(Sample), double least_shape) {
  Data moved = d;
  const double shift = d.least() - (d.Quantile(0.3) - d.least()) / 4 - d.spread / 1000;
  for (Tally& tally : moved.tallies) tally.value -= shift;
  moved.moments.mean -= shift;
  Numbers first = guess(moved);
  first[0] = std::max(first[0], least_shape);
  first.push_back(shift);
  return first;
}

Numbers GuessScaledBeta(Sample d) {
  const double low = LowGuess(d);
  const double width = HighGuess(d) - low;
  const Numbers shapes = BetaOfMoments((d.moments.mean - low) / width, d.moments.sd / width);
  return {std::max(shapes[0], 1.2), std::max(shapes[1], 1.2), low, width};
}

Numbers GuessSkewNormal(Sample d) {
  // The likelihood is always level at a shape of 0, so the guess keeps away from there.
  const double skewness = std::clamp(std::abs(d.moments.skewness), 0.02, 0.9);
  const double offset =
      std::copysign(std::cbrt(skewness / (2 - std::numbers::pi / 2)), d.moments.skewness);
  const double stretch = std::hypot(1, offset);
  const double delta = offset / stretch * std::sqrt(std::numbers::pi / 2);
  return {delta / std::sqrt(1 - delta * delta), d.moments.mean - offset * d.moments.sd,
          stretch * d.moments.sd};
}

Numbers GuessGumbel(Sample d) {
  const double scale = std::max(0.8 * d.spread, (d.median - d.least()) / 4);
  return {d.median - 0.37 * scale, scale};
}

Numbers BestLaplace(Sample d) {
  double distance = 0;
  for (const auto& [value, count] : d.tallies)
    distance += count / d.size * std::abs(value - d.median);
  return {d.median, distance};
}

// The best mode is one of the values (Oliver 1972).
void ProfileTriangularMode(Sample d, Numbers& ends_and_mode) {
  const double low = ends_and_mode[0];
  const double high = ends_and_mode[1];
  double best = -HUGE_VAL;
  double seen = 0;
  double sum = 0;  // Of the log odds of the values that lie on the rising side.
  for (const auto& [value, count] : d.tallies) {
    const double fall = std::log(high - value);
    const double odds = std::log(value - low) - fall;
    seen += count;
    sum += count * odds;
    const double gain = sum - seen * odds - d.size * fall;
    if (gain > best) ends_and_mode[2] = value;
    best = std::max(best, gain);
  }
}

}  // namespace

std::vector<Candidate> ContinuousCandidates() {
  const Unknown shape{"shape"};
  const Unknown scale{"scale"};
  const Unknown location{"location", kLocation};
  // With a shape below 1, the likelihood grows without bound as an end nears the sample.
  const auto above_one = [](absl::string_view name) { return Unknown{name, kAbove, 1e-3, 1e4, 1}; };
  const Unknown shift{"shift", kLowEnd, 1e-8, 300};
  const Unknown width{"scale", kWidth, 1e-8, 300};
  // The extreme value is then the estimate of that end, and a very close one (Smith 1985).
  const auto steep = [](absl::string_view name) { return Unknown{name, kAbove, 1e-2, 1.2}; };
  const Unknown at_least{"shift", kLeast};
  const Unknown to_most{"scale", kToMost};
  const Unknown tail_shape{"shape", kAbove, 1e-2, 50, -1, -0.5};  // Smith (1985).
  return {
      {"normal",
       {{"mean", kLocation}, {"sd"}},
       [](Sample d) {
         return Numbers{d.moments.mean, d.moments.sd};
       },
       nullptr,
       true},
      {"exponential",
       {{"rate"}},
       [](Sample d) { return Numbers{1 / d.moments.mean}; },
       UnlessNonNegative,
       true},
      {"lognormal", {{"meanlog", kReal}, {"sdlog"}}, GuessLognormal, UnlessPositive},
      {"gamma", {shape, scale}, GuessGamma, UnlessPositive},
      {"weibull", {shape, scale}, GuessWeibull, UnlessPositive},
      {"rayleigh",
       {scale},
       [](Sample d) {
         return Numbers{std::hypot(d.moments.mean, d.moments.sd) / std::numbers::sqrt2};
       },
       UnlessPositive,
       true},
      {"log_logistic",
       {shape, scale},
       [](Sample d) {
         const Moments logs = LogMoments(d);
         return Numbers{1.8 / logs.sd, std::exp(logs.mean)};
       },
       UnlessPositive},
      {"inverse_gamma", {shape, scale}, GuessInverseGamma, UnlessPositive},
      {"inverse_gaussian", {{"mean"}, shape}, GuessInverseGaussian, UnlessPositive},
      {"beta_prime",
       {{"a", kAbove, 0, 1e4}, {"b", kAbove, 0, 1e4}, scale},
       [](Sample d) {
         const Moments logs = LogMoments(d);
         const double both = 2 / (logs.sd * logs.sd) + 1 / logs.sd;
         return Numbers{both, both, std::exp(logs.mean)};
       },
       UnlessPositive},
      {"pareto",
       {shape, scale},
       [](Sample d) {
         return Numbers{1 / (LogMoments(d).mean - std::log(d.least())), d.least()};
       },
       UnlessAboveZero,
       true,
       "",
       [](Best b, double n) {
         return Numbers{b[0] / std::sqrt(n), b[1] / (n * b[0])};
       }},
      {"gpd",
       {tail_shape, scale},
       [](Sample d) {
         return Numbers{0.1, d.median + d.spread / 2};
       },
       UnlessNonNegative},
      {"beta",
       {{"a"}, {"b"}},
       [](Sample d) { return BetaOfMoments(d.moments.mean, d.moments.sd); },
       UnlessShares},
      {"uniform",
       {{"low"}, {"high"}},
       [](Sample d) {
         return Numbers{d.least(), d.most()};
       },
       nullptr,
       true,
       "",
       [](Best b, double n) { return Numbers(2, (b[1] - b[0]) / n); }},
      {"triangular",
       {{"low", kLowEnd}, {"high", kHighEnd}, {"mode", kGiven}},
       [](Sample d) {
         return Numbers{LowGuess(d), HighGuess(d), d.median};
       },
       nullptr,
       false,
       "",
       [](Best b, double n) {
         const double error = std::sqrt((b[2] - b[0]) / n) * std::sqrt(b[1] - b[2]);
         return Numbers{NAN, NAN, error > (b[1] - b[0]) / n ? error : NAN};
       },
       ProfileTriangularMode},
      {"pert",
       {{"low", kLowEnd}, {"high", kHighEnd}, {"mode", kInside}},
       [](Sample d) {
         return Numbers{LowGuess(d), HighGuess(d), d.median};
       }},
      {"logistic",
       {location, scale},
       [](Sample d) {
         return Numbers{d.median, 0.6 * d.spread};
       }},
      {"laplace",
       {location, scale},
       BestLaplace,
       nullptr,
       true,
       "",
       [](Best b, double n) { return Numbers(2, b[1] / std::sqrt(n)); }},
      {"cauchy",
       {location, scale},
       [](Sample d) {
         return Numbers{d.median, 0.67 * d.spread};
       }},
      {"gumbel", {location, scale}, GuessGumbel},
      {"gev",
       {tail_shape, location, scale},
       [](Sample d) {
         const Numbers gumbel = GuessGumbel(d);
         return Numbers{0.05, gumbel[0], gumbel[1]};
       }},
      {"student_t",
       {{"df", kAbove, 0.1, 1e3}, {"shift", kLocation}, scale},
       [](Sample d) {
         return Numbers{5, d.median, 0.9 * d.spread};
       }},
      {"skew_normal", {{"shape", kReal}, location, scale}, GuessSkewNormal},
      {"johnson_su",
       {{"gamma", kReal, 0, 15}, {"delta", kAbove, 0.05, 100}, location, scale},
       [](Sample d) {
         return Numbers{0, 1.5, d.median, 1.4 * d.spread};
       }},
      {"johnson_sb",
       {{"gamma", kReal, 0, 15},
        {"delta", kAbove, 0.05, 100},
        {"location", kLowEnd, 1e-8, 300},
        width},
       [](Sample d) {
         const double low = LowGuess(d);
         return Numbers{std::log((HighGuess(d) - d.median) / (d.median - low)), 1, low,
                        HighGuess(d) - low};
       }},
      {"scaled_beta",
       {above_one("a"), above_one("b"), shift, width},
       GuessScaledBeta,
       nullptr,
       false,
       "beta",
       nullptr,
       nullptr,
       {{steep("a"), above_one("b"), at_least, width},
        {above_one("a"), steep("b"), shift, to_most},
        {steep("a"), steep("b"), at_least, to_most}}},
      {"shifted_exponential",
       {{"rate"}, {"shift"}},
       [](Sample d) {
         return Numbers{1 / (d.moments.mean - d.least()), d.least()};
       },
       [](Sample d) -> absl::string_view {
         return d.least() == 0 ? "is the exponential here" : "";
       },
       true,
       "exponential",
       [](Best b, double n) {
         return Numbers{b[0] / std::sqrt(n), 1 / (n * b[0])};
       }},
      {"shifted_gamma",
       {above_one("shape"), scale, shift},
       [](Sample d) { return GuessShifted(d, GuessGamma, 1.2); },
       UnlessSkewedRight,
       false,
       "gamma",
       nullptr,
       nullptr,
       {{steep("shape"), scale, at_least}}},
      {"shifted_weibull",
       {above_one("shape"), scale, shift},
       [](Sample d) { return GuessShifted(d, GuessWeibull, 1.2); },
       nullptr,
       false,
       "weibull",
       nullptr,
       nullptr,
       {{steep("shape"), scale, at_least}}},
      {"shifted_lognormal",
       {{"meanlog", kReal}, {"sdlog"}, shift},
       [](Sample d) { return GuessShifted(d, GuessLognormal, -HUGE_VAL); },
       UnlessSkewedRight,
       false,
       "lognormal"},
  };
}

}  // namespace headwater::fitting
