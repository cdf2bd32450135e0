// Laws that may be both wide and skewed, so that neither a sum nor an expansion serves. Their CDFs
// are worked out at a few counts.
#include <limits>
#include <numbers>

#include "core/laws/continuous/standard.h"
#include "core/laws/discrete/count_shortcuts.h"
#include "core/math/elementary.h"

namespace headwater::core {
namespace {

constexpr int64_t kLeastStirlingCount = 16;

// What Stirling's formula leaves out of log Gamma(x), for x from 16 on.
double StirlingRemainder(double x) {
  const double r = 1 / x;
  const double s = r * r;
  return r * (1.0 / 12 - s * (1.0 / 360 - s * (1.0 / 1260 - s * (1.0 / 1680 - s * (1.0 / 1188)))));
}

double LogGammaByStirling(double x) {
  constexpr double kLogRootTwoPi = 0.918938533204672742;
  double product = 1;
  while (x < kLeastStirlingCount) product *= x++;
  return (x - 0.5) * Log(x) - x + kLogRootTwoPi + StirlingRemainder(x) - Log(product);
}

class NegativeBinomialCdf {
 public:
  NegativeBinomialCdf(double successes, double p, double log_p)
      : r_(successes),
        p_(p),
        log_first_(successes * log_p),
        log_q_(Log1p(-p)),
        log_gamma_(LogGammaByStirling(successes)) {}

  // From the gamma law: Wilson and Hilferty's cube, or the leading term of the lower tail.
  double Guess(double u) const {
    double z = 0;
    StandardNormalQuantiles({&u, 1}, {&z, 1}, Path::kScalar);
    const double spread = 1 / (3 * std::sqrt(r_));
    const double root = 1 + spread * (z - spread);
    const double cube = r_ * root * root * root;
    const double gamma = r_ > 4 ? cube : std::max(cube, Exp((Log(u * r_) + log_gamma_) / r_));
    const double mean = r_ * (1 - p_) / p_;
    return std::max(0.0, mean + (gamma - r_) * std::sqrt(1 - p_) / p_);
  }

  // The incomplete beta function by its series of positive terms: DLMF 8.17.8.
  CdfPoint operator()(int64_t count) const {
    constexpr int kMostTerms = 4096;
    const auto k = static_cast<double>(count);
    const double near = (k + 0.5) * Log1p((r_ - 1) / (k + 1));
    const double far = (r_ - 1) * (Log(k + r_) - 1);
    const double mass = Exp(near + far + StirlingRemainder(k + r_) - StirlingRemainder(k + 1) -
                            log_gamma_ + log_first_ + k * log_q_);
    double term = mass * (r_ + k) * (1 - p_) / r_;
    double cdf = term;
    int terms = 0;
    while (term > 0x1p-46 * cdf && ++terms < kMostTerms) {
      term *= (r_ + k + terms) * p_ / (r_ + terms);
      cdf += term;
    }
    const double rounded =
        std::abs(near) + std::abs(far) + std::abs(log_gamma_) - log_first_ - k * log_q_ + terms;
    if (terms == kMostTerms || mass < 1e-290) cdf = std::numeric_limits<double>::quiet_NaN();
    return {count, mass, cdf, 2 * kTableDoubt + 0x1p-49 * rounded};
  }

 private:
  double r_;
  double p_;
  double log_first_;
  double log_q_;
  double log_gamma_;
};

constexpr int64_t kLeastIntegratedCount = 64;

// The sum of exp(-rate j) / j beyond a count is an exponential integral (DLMF 6.6.2) with the
// Euler-Maclaurin terms of the midpoint rule. The rate is at most 1/16.
CdfPoint LogSeriesPoint(double rate, double total, int64_t count) {
  const auto k = static_cast<double>(count);
  const double y = rate * (k + 0.5);
  double tail = -std::numbers::egamma - Log(y);
  double rounded = std::abs(tail);
  double power = -1;
  for (int n = 1; n < 128 && std::abs(power) > 0x1p-50; ++n) {
    const double unit = 1.0 / n;
    power *= -y * unit;
    tail += power * unit;
    rounded += std::abs(power);
  }
  const double r = 1 / (k + 0.5);
  tail -= Exp(-y) * r * r * ((1 + y) / 24 - r * r * (6 + y * (6 + y * (3 + y))) * (7.0 / 5760));
  return {count, Exp(-rate * k) / (k * total), 1 - tail / total,
          2 * kTableDoubt + 0x1p-49 * rounded};
}

}  // namespace

int64_t SettleNegativeBinomial(double successes, double p, double u) {
  const double q = 1 - p;
  const double mean = successes * q / p;
  if (u < (1 - kSumDoubt) - mean) return 0;
  if (mean >= kLeastExpandedMean) {
    Cumulants law = QuadraticCumulants(0, mean, mean / p, 2 / p - 1);
    law.doubt = 2 * kMeanDoubt * mean;
    if (const int64_t k = SettleByExpansion(law, u); k != kUnsettled) return k;
  }
  const double log_p = Log(p);
  // The series for the CDF is slow where p is large, and there the tail is short.
  const bool short_tail = p > 0.25;
  if (mean < (short_tail ? 600 : 128)) {
    const int64_t k =
        SettleBySum(0, short_tail ? 2048 : 256, Exp(successes * log_p), successes * q, -q, u);
    if (k != kUnsettled) return k;
  }
  if (p > 0.5 || successes > 1e5) return kUnsettled;
  const NegativeBinomialCdf cdf(successes, p, log_p);
  return SettleByHalley(NegativeBinomialMasses(successes, p), kLeastStirlingCount, cdf.Guess(u), u,
                        cdf);
}

int64_t SettleLogSeries(double p, double u) {
  if (u < (1 - kSumDoubt) - p) return 1;
  if (p < 0x1p-64) return kUnsettled;
  const double total = -Log1p(-p);
  const bool short_tail = p < 0.94;
  const int64_t k = SettleBySum(1, short_tail ? 1024 : kLeastIntegratedCount, p / total, 0, -p, u);
  if (k != kUnsettled || short_tail) return k;
  const double rate = -Log(p);
  // Right for small arguments of the exponential integral, and near enough for large ones.
  const double guess = Log1p(0.56 / Expm1((1 - u) * total)) / rate;
  return SettleByHalley(LogSeriesMasses(p), kLeastIntegratedCount, guess, u,
                        [=](int64_t count) { return LogSeriesPoint(rate, total, count); });
}

}  // namespace headwater::core
