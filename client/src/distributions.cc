#include "headwater/distributions.h"

#include <string>
#include <utility>

namespace headwater {
namespace {

// The distribution that `set` makes of the law that `choose` selects.
template <typename Law, typename Setter>
v1::Distribution WithLaw(Law* (v1::Distribution::*choose)(), const Setter& set) {
  v1::Distribution distribution;
  set(*(distribution.*choose)());
  return distribution;
}

template <typename Law>
v1::Distribution Located(Law* (v1::Distribution::*choose)(), double location, double scale) {
  return WithLaw(choose, [&](Law& law) {
    law.set_location(location);
    law.set_scale(scale);
  });
}

template <typename Law>
v1::Distribution Shaped(Law* (v1::Distribution::*choose)(), double shape, double scale) {
  return WithLaw(choose, [&](Law& law) {
    law.set_shape(shape);
    law.set_scale(scale);
  });
}

template <typename Law>
v1::Distribution WithPath(Law* (v1::Distribution::*choose)(), const PathOptions& path) {
  return WithLaw(choose, [&](Law& law) {
    if (path.steps) law.set_steps(*path.steps);
    if (path.time) law.set_time(*path.time);
    law.mutable_times()->Add(path.times.begin(), path.times.end());
    if (path.start) law.set_start(*path.start);
    law.set_drift(path.drift);
    law.set_volatility(path.volatility);
    law.set_method(path.method == PathMethod::kBridge ? "bridge" : "steps");
  });
}

template <typename Field, typename Item>
void AddAll(Field* field, absl::Span<const Item> items) {
  field->Add(items.begin(), items.end());
}

const char* MethodWord(Method method) {
  switch (method) {
    case Method::kZiggurat:
      return "ziggurat";
    case Method::kBoxMuller:
      return "box_muller";
    case Method::kRejection:
      return "rejection";
    case Method::kAlias:
      return "alias";
    case Method::kInversion:
      break;
  }
  return "inversion";
}

const char* MethodWord(EmpiricalMethod method) {
  return method == EmpiricalMethod::kResample ? "resample" : "interpolate";
}

}  // namespace

v1::Distribution Spec(absl::string_view text) {
  v1::Distribution distribution;
  distribution.set_spec(std::string(text));
  return distribution;
}

v1::Distribution Uniform(double low, double high) {
  return WithLaw(&v1::Distribution::mutable_uniform, [&](auto& law) {
    law.set_low(low);
    law.set_high(high);
  });
}

v1::Distribution Integers(int64_t low, int64_t high) {
  return WithLaw(&v1::Distribution::mutable_integers, [&](auto& law) {
    law.set_low(low);
    law.set_high(high);
  });
}

v1::Distribution Uint64() {
  return WithLaw(&v1::Distribution::mutable_uint64, [](auto&) {});
}

v1::Distribution Bits() {
  return WithLaw(&v1::Distribution::mutable_bits, [](auto&) {});
}

v1::Distribution Normal(double mean, double sd, Method method) {
  return WithLaw(&v1::Distribution::mutable_normal, [&](auto& law) {
    law.set_mean(mean);
    law.set_sd(sd);
    law.set_method(MethodWord(method));
  });
}

v1::Distribution Exponential(double rate, Method method) {
  return WithLaw(&v1::Distribution::mutable_exponential, [&](auto& law) {
    law.set_rate(rate);
    law.set_method(MethodWord(method));
  });
}

v1::Distribution Gamma(double shape, double scale, Method method) {
  return WithLaw(&v1::Distribution::mutable_gamma, [&](auto& law) {
    law.set_shape(shape);
    law.set_scale(scale);
    law.set_method(MethodWord(method));
  });
}

v1::Distribution Erlang(int64_t shape, double rate) {
  return WithLaw(&v1::Distribution::mutable_erlang, [&](auto& law) {
    law.set_shape(shape);
    law.set_rate(rate);
  });
}

v1::Distribution Lognormal(double meanlog, double sdlog) {
  return WithLaw(&v1::Distribution::mutable_lognormal, [&](auto& law) {
    law.set_meanlog(meanlog);
    law.set_sdlog(sdlog);
  });
}

v1::Distribution Weibull(double shape, double scale) {
  return Shaped(&v1::Distribution::mutable_weibull, shape, scale);
}

v1::Distribution ChiSquare(double df) {
  return WithLaw(&v1::Distribution::mutable_chi_square, [&](auto& law) { law.set_df(df); });
}

v1::Distribution Beta(double a, double b) {
  return WithLaw(&v1::Distribution::mutable_beta, [&](auto& law) {
    law.set_a(a);
    law.set_b(b);
  });
}

v1::Distribution StudentT(double df) {
  return WithLaw(&v1::Distribution::mutable_student_t, [&](auto& law) { law.set_df(df); });
}

v1::Distribution FisherF(double df1, double df2) {
  return WithLaw(&v1::Distribution::mutable_f, [&](auto& law) {
    law.set_df1(df1);
    law.set_df2(df2);
  });
}

v1::Distribution Triangular(double low, double mode, double high) {
  return WithLaw(&v1::Distribution::mutable_triangular, [&](auto& law) {
    law.set_low(low);
    law.set_mode(mode);
    law.set_high(high);
  });
}

v1::Distribution Pert(double low, double mode, double high, double weight) {
  return WithLaw(&v1::Distribution::mutable_pert, [&](auto& law) {
    law.set_low(low);
    law.set_mode(mode);
    law.set_high(high);
    law.set_weight(weight);
  });
}

v1::Distribution Cauchy(double location, double scale) {
  return Located(&v1::Distribution::mutable_cauchy, location, scale);
}

v1::Distribution Laplace(double location, double scale) {
  return Located(&v1::Distribution::mutable_laplace, location, scale);
}

v1::Distribution Logistic(double location, double scale) {
  return Located(&v1::Distribution::mutable_logistic, location, scale);
}

v1::Distribution Gumbel(double location, double scale) {
  return Located(&v1::Distribution::mutable_gumbel, location, scale);
}

v1::Distribution Pareto(double shape, double scale) {
  return Shaped(&v1::Distribution::mutable_pareto, shape, scale);
}

v1::Distribution Rayleigh(double scale) {
  return WithLaw(&v1::Distribution::mutable_rayleigh, [&](auto& law) { law.set_scale(scale); });
}

v1::Distribution Bernoulli(double p) {
  return WithLaw(&v1::Distribution::mutable_bernoulli, [&](auto& law) { law.set_p(p); });
}

v1::Distribution Binomial(int64_t n, double p) {
  return WithLaw(&v1::Distribution::mutable_binomial, [&](auto& law) {
    law.set_n(n);
    law.set_p(p);
  });
}

v1::Distribution Poisson(double mean) {
  return WithLaw(&v1::Distribution::mutable_poisson, [&](auto& law) { law.set_mean(mean); });
}

v1::Distribution Geometric(double p, GeometricCount count) {
  return WithLaw(&v1::Distribution::mutable_geometric, [&](auto& law) {
    law.set_p(p);
    law.set_count(count == GeometricCount::kFailures ? "failures" : "trials");
  });
}

v1::Distribution NegativeBinomial(double n, double p) {
  return WithLaw(&v1::Distribution::mutable_negative_binomial, [&](auto& law) {
    law.set_n(n);
    law.set_p(p);
  });
}

v1::Distribution Hypergeometric(int64_t good, int64_t bad, int64_t draws) {
  return WithLaw(&v1::Distribution::mutable_hypergeometric, [&](auto& law) {
    law.set_good(good);
    law.set_bad(bad);
    law.set_draws(draws);
  });
}

v1::Distribution Discrete(absl::Span<const double> weights, Method method) {
  return Discrete(weights, {}, method);
}

v1::Distribution Discrete(absl::Span<const double> weights, absl::Span<const double> values,
                          Method method) {
  return WithLaw(&v1::Distribution::mutable_discrete, [&](auto& law) {
    AddAll(law.mutable_weights(), weights);
    AddAll(law.mutable_values(), values);
    law.set_method(MethodWord(method));
  });
}

v1::Distribution Empirical(absl::Span<const double> sample, EmpiricalMethod method) {
  return WithLaw(&v1::Distribution::mutable_empirical, [&](auto& law) {
    AddAll(law.mutable_sample(), sample);
    law.set_method(MethodWord(method));
  });
}

v1::Distribution EmpiricalHistogram(absl::Span<const double> edges,
                                    absl::Span<const double> counts) {
  return WithLaw(&v1::Distribution::mutable_empirical, [&](auto& law) {
    AddAll(law.mutable_edges(), edges);
    AddAll(law.mutable_counts(), counts);
  });
}

v1::Distribution EmpiricalCdf(absl::Span<const double> x, absl::Span<const double> cdf,
                              EmpiricalMethod method) {
  return WithLaw(&v1::Distribution::mutable_empirical, [&](auto& law) {
    AddAll(law.mutable_x(), x);
    AddAll(law.mutable_cdf(), cdf);
    law.set_method(MethodWord(method));
  });
}

v1::Distribution Truncated(v1::Distribution of, double low, double high) {
  return WithLaw(&v1::Distribution::mutable_truncated, [&](auto& law) {
    *law.mutable_of() = std::move(of);
    law.set_low(low);
    law.set_high(high);
  });
}

v1::Distribution Mixture(absl::Span<const v1::Distribution> of, absl::Span<const double> weights) {
  return WithLaw(&v1::Distribution::mutable_mixture, [&](auto& law) {
    AddAll(law.mutable_of(), of);
    AddAll(law.mutable_weights(), weights);
  });
}

v1::Distribution Sum(const v1::Distribution& of, int64_t n) {
  return Sum(absl::MakeConstSpan(&of, 1), n);
}

v1::Distribution Sum(absl::Span<const v1::Distribution> of, int64_t n) {
  return WithLaw(&v1::Distribution::mutable_sum, [&](auto& law) {
    AddAll(law.mutable_of(), of);
    law.set_n(n);
  });
}

v1::Distribution Rejection(absl::Span<const double> x, absl::Span<const double> density,
                           v1::Distribution envelope, std::optional<double> bound) {
  return WithLaw(&v1::Distribution::mutable_rejection, [&](auto& law) {
    AddAll(law.mutable_x(), x);
    AddAll(law.mutable_density(), density);
    *law.mutable_envelope() = std::move(envelope);
    if (bound) law.set_bound(*bound);
  });
}

v1::Distribution BoxMullerPair(double mean, double sd) {
  return WithLaw(&v1::Distribution::mutable_box_muller_pair, [&](auto& law) {
    law.set_mean(mean);
    law.set_sd(sd);
  });
}

v1::Distribution MultivariateNormal(absl::Span<const double> mean,
                                    absl::Span<const double> covariance) {
  return WithLaw(&v1::Distribution::mutable_multivariate_normal, [&](auto& law) {
    AddAll(law.mutable_mean(), mean);
    AddAll(law.mutable_covariance(), covariance);
  });
}

v1::Distribution Dirichlet(absl::Span<const double> alpha) {
  return WithLaw(&v1::Distribution::mutable_dirichlet,
                 [&](auto& law) { AddAll(law.mutable_alpha(), alpha); });
}

v1::Distribution Multinomial(int64_t n, absl::Span<const double> p) {
  return WithLaw(&v1::Distribution::mutable_multinomial, [&](auto& law) {
    law.set_n(n);
    AddAll(law.mutable_p(), p);
  });
}

v1::Distribution Permutation(int64_t n) {
  return WithLaw(&v1::Distribution::mutable_permutation, [&](auto& law) { law.set_n(n); });
}

v1::Distribution SampleWithoutReplacement(int64_t n, int64_t k) {
  return WithLaw(&v1::Distribution::mutable_sample, [&](auto& law) {
    law.set_n(n);
    law.set_k(k);
  });
}

v1::Distribution Brownian(const PathOptions& path) {
  return WithPath(&v1::Distribution::mutable_brownian, path);
}

v1::Distribution GeometricBrownian(const PathOptions& path) {
  return WithPath(&v1::Distribution::mutable_geometric_brownian, path);
}

}  // namespace headwater
