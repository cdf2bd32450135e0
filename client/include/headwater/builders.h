// A builder for each plain law, with the catalogue's parameters in its order. A choice is set on
// the result, as by WithMethod. Written by tests/write_builders.py.
#pragma once

#include <cmath>

#include "headwater/internal/build.h"

// clang-format off
namespace headwater {

// Uniform on an interval; by default the engine's own uniform.
inline v1::Distribution Uniform(double low = 0, double high = 1) {
  return internal::Build("uniform", {{"low", low}, {"high", high}});
}

// Equally likely whole numbers, both ends included.
inline v1::Distribution Integers(int64_t low, int64_t high) {
  return internal::Build("integers", {{"low", low}, {"high", high}});
}

// A full 64-bit word.
inline v1::Distribution Uint64() {
  return internal::Build("uint64", {});
}

// The engine's raw integer, whatever its range.
inline v1::Distribution Bits() {
  return internal::Build("bits", {});
}

// Two independent normals by the Box-Muller method: the cosine, then the sine.
inline v1::Distribution BoxMullerPair(double mean = 0, double sd = 1) {
  return internal::Build("box_muller_pair", {{"mean", mean}, {"sd", sd}});
}

// The exponential of a normal.
inline v1::Distribution Lognormal(double meanlog = 0, double sdlog = 1) {
  return internal::Build("lognormal", {{"meanlog", meanlog}, {"sdlog", sdlog}});
}

// Exceeds x with chance exp(-(x / scale)^shape).
inline v1::Distribution Weibull(double shape, double scale = 1) {
  return internal::Build("weibull", {{"shape", shape}, {"scale", scale}});
}

// The length of a vector of two independent normals.
inline v1::Distribution Rayleigh(double scale = 1) {
  return internal::Build("rayleigh", {{"scale", scale}});
}

// Exceeds x with chance (scale / x)^shape, from x = scale on.
inline v1::Distribution Pareto(double shape, double scale = 1) {
  return internal::Build("pareto", {{"shape", shape}, {"scale", scale}});
}

// The wait for several events that come at a constant rate.
inline v1::Distribution Erlang(int64_t shape, double rate = 1) {
  return internal::Build("erlang", {{"shape", shape}, {"rate", rate}});
}

// The sum of the squares of df standard normals.
inline v1::Distribution ChiSquare(double df) {
  return internal::Build("chi_square", {{"df", df}});
}

// The beta law on 0 to 1, with mean a / (a + b).
inline v1::Distribution Beta(double a, double b) {
  return internal::Build("beta", {{"a", a}, {"b", b}});
}

// Student's t law.
inline v1::Distribution StudentT(double df) {
  return internal::Build("student_t", {{"df", df}});
}

// The ratio of two chi-squares, each over its degrees of freedom.
inline v1::Distribution FisherF(double df1, double df2) {
  return internal::Build("f", {{"df1", df1}, {"df2", df2}});
}

// A beta law with mean (low + weight * mode + high) / (weight + 2).
inline v1::Distribution Pert(double low, double mode, double high, double weight = 4) {
  return internal::Build("pert", {{"low", low}, {"mode", mode}, {"high", high},
      {"weight", weight}});
}

// A density that rises in a line from low to the mode, and falls to high.
inline v1::Distribution Triangular(double low, double mode, double high) {
  return internal::Build("triangular", {{"low", low}, {"mode", mode}, {"high", high}});
}

// Has no mean; its quartiles are a scale from the mode.
inline v1::Distribution Cauchy(double location = 0, double scale = 1) {
  return internal::Build("cauchy", {{"location", location}, {"scale", scale}});
}

// An exponential on each side of the mode.
inline v1::Distribution Laplace(double location = 0, double scale = 1) {
  return internal::Build("laplace", {{"location", location}, {"scale", scale}});
}

// The law of the log odds of a uniform.
inline v1::Distribution Logistic(double location = 0, double scale = 1) {
  return internal::Build("logistic", {{"location", location}, {"scale", scale}});
}

// The extreme-value law of maxima.
inline v1::Distribution Gumbel(double location = 0, double scale = 1) {
  return internal::Build("gumbel", {{"location", location}, {"scale", scale}});
}

// scale over a gamma variate; Pearson's type V.
inline v1::Distribution InverseGamma(double shape, double scale = 1) {
  return internal::Build("inverse_gamma", {{"shape", shape}, {"scale", scale}});
}

// scale times the odds of a beta variate; Pearson's type VI.
inline v1::Distribution BetaPrime(double a, double b, double scale = 1) {
  return internal::Build("beta_prime", {{"a", a}, {"b", b}, {"scale", scale}});
}

// The sum of the squares of df normals with variance 1 and any means.
inline v1::Distribution NoncentralChiSquare(double df, double noncentrality) {
  return internal::Build("noncentral_chi_square", {{"df", df}, {"noncentrality", noncentrality}});
}

// The F law with a noncentral chi-square as its numerator.
inline v1::Distribution NoncentralF(double df1, double df2, double noncentrality) {
  return internal::Build("noncentral_f", {{"df1", df1}, {"df2", df2},
      {"noncentrality", noncentrality}});
}

// Unbounded: gamma + delta asinh((x - location) / scale) is standard normal.
inline v1::Distribution JohnsonSu(double gamma, double delta, double location = 0,
      double scale = 1) {
  return internal::Build("johnson_su", {{"gamma", gamma}, {"delta", delta}, {"location", location},
      {"scale", scale}});
}

// Bounded: gamma + delta logit((x - location) / scale) is standard normal.
inline v1::Distribution JohnsonSb(double gamma, double delta, double location = 0,
      double scale = 1) {
  return internal::Build("johnson_sb", {{"gamma", gamma}, {"delta", delta}, {"location", location},
      {"scale", scale}});
}

// The generalised extreme-value law of maxima; gumbel at shape 0.
inline v1::Distribution Gev(double shape, double location = 0, double scale = 1) {
  return internal::Build("gev", {{"shape", shape}, {"location", location}, {"scale", scale}});
}

// The generalised Pareto law of excesses; exponential at shape 0.
inline v1::Distribution Gpd(double shape, double location = 0, double scale = 1) {
  return internal::Build("gpd", {{"shape", shape}, {"location", location}, {"scale", scale}});
}

// Exceeds x with chance 1 / (1 + (x / scale)^shape); Fisk's law.
inline v1::Distribution LogLogistic(double shape, double scale = 1) {
  return internal::Build("log_logistic", {{"shape", shape}, {"scale", scale}});
}

// When a drifting Brownian path first reaches a level; Wald's law.
inline v1::Distribution InverseGaussian(double mean, double shape) {
  return internal::Build("inverse_gaussian", {{"mean", mean}, {"shape", shape}});
}

// A normal that leans to the right for a shape above 0.
inline v1::Distribution SkewNormal(double shape, double location = 0, double scale = 1) {
  return internal::Build("skew_normal", {{"shape", shape}, {"location", location},
      {"scale", scale}});
}

// An angle within pi of the mean, with density in proportion to exp(kappa cos(x - mean)).
inline v1::Distribution VonMises(double mean, double kappa) {
  return internal::Build("von_mises", {{"mean", mean}, {"kappa", kappa}});
}

// The time of the next event, at a rate that is constant between edges.
inline v1::Distribution NextArrival(absl::Span<const double> edges, absl::Span<const double> rates,
      double after = 0) {
  return internal::Build("next_arrival", {{"edges", edges}, {"rates", rates}, {"after", after}});
}

// shift + scale times a continuous law.
inline v1::Distribution Affine(const v1::Distribution& of, double shift = 0, double scale = 1) {
  return internal::Build("affine", {{"of", &of}, {"shift", shift}, {"scale", scale}});
}

// A law given that its value lies from low to high, however rare that is.
inline v1::Distribution Truncated(const v1::Distribution& of, double low = -HUGE_VAL,
      double high = HUGE_VAL) {
  return internal::Build("truncated", {{"of", &of}, {"low", low}, {"high", high}});
}

// 1 with chance p, and otherwise 0.
inline v1::Distribution Bernoulli(double p) {
  return internal::Build("bernoulli", {{"p", p}});
}

// Successes in n trials.
inline v1::Distribution Binomial(int64_t n, double p) {
  return internal::Build("binomial", {{"n", n}, {"p", p}});
}

// Events in a period, at a constant rate.
inline v1::Distribution Poisson(double mean) {
  return internal::Build("poisson", {{"mean", mean}});
}

// Failures before n successes.
inline v1::Distribution NegativeBinomial(double n, double p) {
  return internal::Build("negative_binomial", {{"n", n}, {"p", p}});
}

// Good items among those drawn without replacement.
inline v1::Distribution Hypergeometric(int64_t good, int64_t bad, int64_t draws) {
  return internal::Build("hypergeometric", {{"good", good}, {"bad", bad}, {"draws", draws}});
}

// Successes in n trials that share one chance, drawn from beta(a, b).
inline v1::Distribution BetaBinomial(int64_t n, double a, double b) {
  return internal::Build("beta_binomial", {{"n", n}, {"a", a}, {"b", b}});
}

// Fisher's logarithmic series: k from 1, with a chance in proportion to p^k / k.
inline v1::Distribution LogSeries(double p) {
  return internal::Build("log_series", {{"p", p}});
}

// k from 1, with a chance in proportion to k^-a; all beyond int64 is 2^63 - 1.
inline v1::Distribution Zipf(double a) {
  return internal::Build("zipf", {{"a", a}});
}

// One of several laws, chosen by weight (composition).
inline v1::Distribution Mixture(absl::Span<const v1::Distribution> of,
      absl::Span<const double> weights = {}) {
  return internal::Build("mixture", {{"of", of}, {"weights", weights}});
}

// Correlated normals; the covariance may be singular.
inline v1::Distribution MultivariateNormal(absl::Span<const double> mean,
      absl::Span<const double> covariance) {
  return internal::Build("multivariate_normal", {{"mean", mean}, {"covariance", covariance}});
}

// Shares that add up to 1.
inline v1::Distribution Dirichlet(absl::Span<const double> alpha) {
  return internal::Build("dirichlet", {{"alpha", alpha}});
}

// How many of n trials fall in each category.
inline v1::Distribution Multinomial(int64_t n, absl::Span<const double> p) {
  return internal::Build("multinomial", {{"n", n}, {"p", p}});
}

// How many items of each kind are among those drawn without replacement.
inline v1::Distribution MultivariateHypergeometric(absl::Span<const int64_t> counts,
      int64_t draws) {
  return internal::Build("multivariate_hypergeometric", {{"counts", counts}, {"draws", draws}});
}

// The numbers 0 to n - 1 in random order.
inline v1::Distribution Permutation(int64_t n) {
  return internal::Build("permutation", {{"n", n}});
}

// Correlated values of Student's t, which reach their tails together.
inline v1::Distribution MultivariateT(absl::Span<const double> mean, absl::Span<const double> scale,
      double df) {
  return internal::Build("multivariate_t", {{"mean", mean}, {"scale", scale}, {"df", df}});
}

// Correlated values of any laws, joined by a normal or a t copula.
inline v1::Distribution Copula(absl::Span<const v1::Distribution> of,
      absl::Span<const double> correlation, double df = HUGE_VAL) {
  return internal::Build("copula", {{"of", of}, {"correlation", correlation}, {"df", df}});
}

// A design of n rows; each column has one value in each nth of its law.
inline v1::Distribution LatinHypercube(int64_t n, absl::Span<const v1::Distribution> of) {
  return internal::Build("latin_hypercube", {{"n", n}, {"of", of}});
}

}  // namespace headwater
// clang-format on
