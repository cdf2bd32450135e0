// With p = x / (x + b) and q = 1 - p, the density of log x is a sum over j of terms in proportion
// to mean^j / j! p^(a + j) q^b / B(a + j, b). Their weights are found once, at the origin, and a
// step away from it multiplies term j by a j-th power.
#include "core/laws/continuous/noncentral_shape.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <vector>

#include "core/math/elementary.h"
#include "core/math/series.h"

namespace headwater::core {
namespace {

// log(Gamma(y + s) / (Gamma(y) y^s)) for y of 16 or more, by Stirling's series.
double LogRisingExcess(double y, double s) {
  const auto rest = [](double z) {
    constexpr std::array<double, 6> kTerms = {1.0 / 12,    -1.0 / 360, 1.0 / 1260,
                                              -1.0 / 1680, 1.0 / 1188, -691.0 / 360360};
    return series::Polynomial(kTerms, 1 / (z * z)) / z;
  };
  return y * Log1pMinusX(s / y) + (s - 0.5) * Log1p(s / y) + (rest(y + s) - rest(y));
}

// log(q + p e^d), where p + q = 1.
double LogBlend(double p, double q, double d) {
  if (d > 700) return d + Log(p + q * Exp(-d));
  const double excess = p * Expm1(d);
  return excess > -0.5 ? Log1p(excess) : Log(q + p * Exp(d));
}

class NoncentralTerms {
 public:
  NoncentralTerms(const NoncentralRatio& law, double odds)
      : law_(law), p_(odds < 1 ? odds / (1 + odds) : 1 / (1 + 1 / odds)), q_(1 / (1 + odds)) {
    const auto [a, b, mean] = law;
    // The largest term is where (j + 1) (a + j) = mean p (a + b + j).
    const double pull = mean * p_;
    const double half = 0.5 * (a + 1 - pull);
    const double excess = std::max(pull * (a + b) - a, 0.0);
    const double root = std::sqrt(half * half + excess);
    centre_ = excess == 0 ? 0 : std::floor(half > 0 ? excess / (half + root) : root - half);
    if (!(centre_ < 1e100)) return;
    slope_ = (a + centre_) * q_ - b * p_;

    // J is no wider than a Poisson count. Where it is wide, a few terms stand for all: the
    // trapezoid rule with 1.5 steps to a standard deviation is within 1e-19.
    const double spread = std::sqrt(centre_);
    stride_ = std::max(std::floor(std::sqrt(std::max(centre_ - 10 * spread, 0.0) / 4.5)), 1.0);
    const double reach = 15 * spread + 40;
    const double room = stride_ == 1 ? centre_ : centre_ - 16;
    middle_ = static_cast<size_t>(std::min(reach, room) / stride_);
    const size_t count = middle_ + static_cast<size_t>(reach / stride_) + 1;
    for (size_t i = 0; i + 1 < count; ++i) {
      const double j = centre_ + Offset(i);
      const double ratio = pull * (a + b + j) / ((j + 1) * (a + j));
      if (ratio < 1e-200) break;
      log_ratios_.push_back(
          stride_ == 1 ? Log(ratio)
                       : stride_ * Log(ratio) + LogRisingExcess(a + b + j, stride_) -
                             LogRisingExcess(j + 1, stride_) - LogRisingExcess(a + j, stride_));
      ratios_.push_back(Exp(log_ratios_.back()));
    }
    log_weights_.resize(ratios_.size() + 1);
    for (size_t i = middle_; i < ratios_.size(); ++i) {
      log_weights_[i + 1] = log_weights_[i] + log_ratios_[i];
    }
    for (size_t i = middle_; i-- > 0;) log_weights_[i] = log_weights_[i + 1] - log_ratios_[i];
    log_total_ = LogSumAt(0);
  }

  // As a LogDensity. NaN, which no panel accepts, if the origin is too far out.
  double operator()(double d) const {
    return log_weights_.empty() ? std::numeric_limits<double>::quiet_NaN()
                                : LogSumAt(d) - log_total_;
  }

  // Of J, at the origin.
  double Mean() const {
    double mean = centre_;
    for (size_t i = 0; i < log_weights_.size(); ++i) {
      mean += Offset(i) * Exp(log_weights_[i] - log_total_);
    }
    return std::max(mean, 0.0);
  }

 private:
  // j - centre, for the term at this index.
  double Offset(size_t index) const {
    return (static_cast<double>(index) - static_cast<double>(middle_)) * stride_;
  }

  // The sum is taken about the term that is largest after the step, so that little cancels.
  double LogSumAt(double d) const {
    const bool near = std::abs(d) <= 1;
    const double bend = near ? Log1p(q_ * Expm1MinusX(-p_ * d) + p_ * Expm1MinusX(q_ * d)) : 0;
    const double log_p_change = near ? q_ * d - bend : -LogBlend(q_, p_, -d);
    const double tilt = stride_ * log_p_change;
    const auto rises = [tilt](double log_ratio) { return log_ratio + tilt > 0; };
    const auto top =
        static_cast<size_t>(std::ranges::partition_point(log_ratios_, rises) - log_ratios_.begin());

    const double a = law_.a + (centre_ + Offset(top));
    const double log_top = near ? (slope_ + Offset(top) * q_) * d - (a + law_.b) * bend
                                : a * log_p_change - law_.b * LogBlend(p_, q_, d);
    return log_weights_[top] + log_top + Log1p(OthersOver(top, Exp(tilt)));
  }

  // The sum of all other terms, as a multiple of the largest.
  double OthersOver(size_t top, double factor) const {
    constexpr double kNegligible = 1e-18;
    double above = 0;
    double term = 1;
    for (size_t i = top; i < ratios_.size() && term > kNegligible; ++i) {
      term *= ratios_[i] * factor;
      above += term;
    }
    double below = 0;
    term = 1;
    for (size_t i = top; i-- > 0 && term > kNegligible;) {
      term *= 1 / (ratios_[i] * factor);
      below += term;
    }
    return above + below;
  }

  NoncentralRatio law_;
  double p_;
  double q_;
  double centre_ = 0;  // The j of the largest term.
  double slope_ = 0;   // Of that term's logarithm.
  double stride_ = 1;
  size_t middle_ = 0;           // That term's index.
  std::vector<double> ratios_;  // Of each next term to the one before. They fall.
  std::vector<double> log_ratios_;
  std::vector<double> log_weights_;
  double log_total_ = 0;
};

}  // namespace

// The slope is 0 where x = a + E(J | x). The right side is concave, so iteration closes in on it.
double NoncentralPeak(const NoncentralRatio& law) {
  double x = law.a + law.mean + 1;
  for (int steps = 0; steps < 8; ++steps) x = law.a + NoncentralTerms(law, x / law.b).Mean();
  return x;
}

Shape NoncentralShape(const NoncentralRatio& law, double peak) {
  return [law, odds = peak / law.b](double origin) {
    const double root = Exp(0.5 * origin);
    return NoncentralTerms(law, (odds * root) * root);
  };
}

}  // namespace headwater::core
