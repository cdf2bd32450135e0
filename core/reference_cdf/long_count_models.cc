// Laws of counts whose tails have no common special function.
#include <boost/math/special_functions/bernoulli.hpp>
#include <cmath>
#include <cstdint>

#include "core/reference_cdf/model.h"

namespace headwater::core::reference {
namespace {

// The sum of k^-a from x on: DLMF 25.11.43, after the terms for which that is too coarse.
Wide HurwitzZeta(Wide a, Wide x) {
  Wide sum = 0;
  Wide term = std::pow(x, -a);
  while (x < a + 16) {
    if (term <= 1e-22L * sum) return sum;
    sum += term;
    term = std::pow(++x, -a);
  }
  sum += term * (x / (a - 1) + 0.5L);
  term *= a / (2 * x);
  for (int j = 1; j <= 12; ++j) {
    sum += term * boost::math::unchecked_bernoulli_b2n<Wide>(j);
    term *= (a + 2 * j - 1) * (a + 2 * j) / (x * x * (2 * j + 1) * (2 * j + 2));
  }
  return sum;
}

Model ZipfModel(Wide a) {
  const Wide rest = HurwitzZeta(a, 2);
  // Where a uniform can reach the largest int64, that stands for all beyond it too.
  constexpr auto kLargest = static_cast<Wide>(INT64_MAX);
  const Wide last = HurwitzZeta(a, kLargest) / (1 + rest) > 0x1p-54L ? kLargest : kEndless;
  return WholeModel(
      1, last,
      [=](Wide k) { return Tails::OfLower(HurwitzZeta(a, k + 1) / (1 + rest)).Mirrored(); },
      [last, a = Narrow(a), log_total = Narrow(std::log1p(rest))](double k) {
        return -a * std::log(k) - log_total + (k < last ? 0 : std::log(k / (a - 1)));
      });
}

Model LogSeriesModel(double p) {
  if (p == 0) return EvenModel(1, 1);
  return SummedModel(1, kEndless, 1,
                     [log_p = std::log(p), log_total = std::log(-std::log1p(-p))](Wide k) {
                       return Narrow(k) * log_p - std::log(Narrow(k)) - log_total;
                     });
}

// By Bayes's rule, a mass is the likelihood times the prior over the posterior, at any chance x.
Model BetaBinomialModel(Wide n, Wide a, Wide b) {
  return SummedModel(0, n, std::round(n * a / (a + b)), [=, prior = BetaKernel(a, b)](Wide k) {
    const Wide rest = n - k;
    const double x = Narrow((a + k) / (a + b + n));
    const double y = Narrow((b + rest) / (a + b + n));
    return BetaKernel(k + 1, rest + 1)(x, y) - std::log(x * y * Narrow(n + 1)) + prior(x, y) -
           BetaKernel(a + k, b + rest)(x, y);
  });
}

}  // namespace

std::vector<NamedModel> LongCountModels() {
  using A = const Arguments&;
  using M = absl::StatusOr<Model>;
  return {
      {"zipf", [](A a) -> M { return ZipfModel(a.Real("a")); }},
      {"log_series", [](A a) -> M { return LogSeriesModel(a.Real("p")); }},
      {"beta_binomial",
       [](A a) -> M { return BetaBinomialModel(WholeArgument(a, "n"), a.Real("a"), a.Real("b")); }},
  };
}

}  // namespace headwater::core::reference
