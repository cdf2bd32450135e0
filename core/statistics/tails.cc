#include "core/statistics/tails.h"

#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <numbers>

namespace headwater::statistics {
namespace {

namespace policies = boost::math::policies;

// A tail that underflows is 0, and nothing throws.
using TailPolicy = policies::policy<
    policies::domain_error<policies::ignore_error>, policies::pole_error<policies::ignore_error>,
    policies::overflow_error<policies::ignore_error>,
    policies::evaluation_error<policies::ignore_error>, policies::promote_double<false>>;

}  // namespace

double LogGamma(double x) { return boost::math::lgamma(x, TailPolicy()); }

double LogChoose(double n, double k) {
  if (k < 0 || k > n) return -HUGE_VAL;
  return LogGamma(n + 1) - LogGamma(k + 1) - LogGamma(n - k + 1);
}

double NormalBeyond(double z) { return std::erfc(std::abs(z) / std::numbers::sqrt2); }

double AnyNormalBeyond(double count, double z) {
  return count == 0 ? 1 : -std::expm1(count * std::log1p(-NormalBeyond(z)));
}

double ChiSquareAbove(double degrees, double x) {
  return boost::math::gamma_q(degrees / 2, x / 2, TailPolicy());
}

double ChiSquareBelow(double degrees, double x) {
  return boost::math::gamma_p(degrees / 2, x / 2, TailPolicy());
}

double PoissonAtLeast(double mean, uint64_t count) {
  return count == 0 ? 1 : ChiSquareBelow(2 * static_cast<double>(count), 2 * mean);
}

double PoissonAtMost(double mean, uint64_t count) {
  return ChiSquareAbove(2 * static_cast<double>(count + 1), 2 * mean);
}

double BinomialAtLeast(uint64_t trials, double chance, uint64_t count) {
  if (count == 0 || count > trials) return count == 0 ? 1 : 0;
  return boost::math::ibeta(static_cast<double>(count), static_cast<double>(trials - count + 1),
                            chance, TailPolicy());
}

double FairCoinBeyond(uint64_t tosses, uint64_t heads) {
  const auto fewer = static_cast<double>(std::min(heads, tosses - heads));
  const double more = static_cast<double>(tosses) - fewer;
  return std::min(1.0, 2 * boost::math::ibeta(more, fewer + 1, 0.5, TailPolicy()));
}

double LogChernoff(double mean, double count) {
  return count == 0 ? -mean : count - mean + count * std::log(mean / count);
}

double CriticalValue(absl::FunctionRef<double(double)> tail, double level, double low,
                     double high) {
  for (int halvings = 0; halvings < 64 && high - low > 1e-11 * high; ++halvings) {
    const double middle = (low + high) / 2;
    (tail(middle) > level ? low : high) = middle;
  }
  return (low + high) / 2;
}

}  // namespace headwater::statistics
