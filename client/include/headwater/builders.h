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

// The numbers 0 to n - 1 in random order.
inline v1::Distribution Permutation(int64_t n) {
  return internal::Build("permutation", {{"n", n}});
}

}  // namespace headwater
// clang-format on
