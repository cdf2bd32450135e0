#include "core/laws/discrete/zipf_table.h"

#include <algorithm>
#include <array>
#include <numbers>
#include <vector>

#include "core/base/interrupt.h"
#include "core/laws/discrete/count_search.h"
#include "core/laws/discrete/search_kernels.h"
#include "core/laws/row_law.h"
#include "core/math/elementary.h"

namespace headwater::core {
namespace {

// The sum of k^-a over the counts above x, which is halfway between two, is the integral from
// y = x + ShiftToIntegral(a, x). From x = 64 (a + 3) on, these are right to 1e-14 of a count.
double ShiftToIntegral(double a, double x) {
  const double r = 1 / x;
  return a * r * (1.0 / 24 - r * r * (14 + a * (21 + 2 * a)) * (1.0 / 5760));
}

// y - x, from y.
double ShiftFromIntegral(double a, double y) {
  const double r = 1 / y;
  return a * r * (1.0 / 24 - r * r * (14 + a * (11 + 2 * a)) * (1.0 / 5760));
}

// The sum of k^-a from `x` on, over x^-a, by the Euler-Maclaurin formula.
double ZetaTailRatio(double a, double x) {
  // B(2j) / (2j)!, from the last.
  constexpr std::array<double, 7> kTerms = {1.0 / 74724249600, -691.0 / 1307674368000,
                                            1.0 / 47900160,    -1.0 / 1209600,
                                            1.0 / 30240,       -1.0 / 720,
                                            1.0 / 12};
  double sum = 0;
  double rising = a + 2 * kTerms.size();
  for (const double term : kTerms) {
    sum = term + sum * (rising * (rising - 1) / (x * x));
    rising -= 2;
  }
  return x / (a - 1) + 0.5 + sum * a / x;
}

// Of 2, 3, 5 and 7.
constexpr std::array<double, 4> kLogsOfPrimes = {std::numbers::ln2, 1.0986122886681098,
                                                 1.6094379124341003, 1.9459101490553132};

// From the masses of those primes.
int64_t SettleByPrimes(double a, const double* primes, double u) {
  if (a > 64) return 1;  // All the rest is less than the gap from the largest uniform to 1.
  const double two = primes[0];
  const std::array<double, 7> masses = {
      1, two, primes[1], two * two, primes[2], two * primes[1], primes[3]};
  const double rest = two * two * two * ZetaTailRatio(a, 8);
  double total = rest;
  for (const double mass : masses) total += mass;

  const double above = (1 - u) * total;
  if (above > rest) {
    double left = u * total;
    const double doubt = kSumDoubt * total;
    int64_t k = 1;
    double nearest = total;
    for (const double mass : masses) {
      left -= mass;
      k += left > 0 ? 1 : 0;
      nearest = std::min(nearest, std::abs(left));
    }
    return left < 0 && nearest > doubt ? k : kUnsettled;
  }
  const double log_y = Log(above * (a - 1)) / (1 - a);
  const double share_in_doubt = kTableDoubt * (1 / (a - 1) + log_y / 16);
  if (log_y * (1 - kTableDoubt) - share_in_doubt > 44) return INT64_MAX;  // 2^63 is e^43.7.
  const double y = Exp(log_y);
  const double ratio = (a + 3) / y;
  if (ratio > 1.5) return kUnsettled;
  const double cut_off = ratio * ratio * ratio * ratio * ratio * 1e-4;
  return SettleFloor(y - ShiftFromIntegral(a, y) + 0.5, cut_off + y * share_in_doubt);
}

}  // namespace

ZipfTable::ZipfTable(double a, WholeRange range, bool guided)
    : a_(a), range_(range), tail_first_(std::max(range.first, static_cast<int64_t>(64 * (a + 3)))) {
  // Masses are in units of the first. One this small ends the law only where a is large, and then
  // all that follow are lost in the rounding of the largest uniform.
  constexpr double kNegligible = 0x1p-112;
  const auto first = static_cast<double>(range.first);
  std::vector<double> weights;
  has_tail_ = tail_first_ <= range.last;
  for (int64_t k = range.first; k < tail_first_ && k <= range.last; ++k) {
    const double mass = Exp(-a * Log1p(static_cast<double>(k - range.first) / first));
    if (mass < kNegligible) {
      has_tail_ = false;
      break;
    }
    weights.push_back(mass);
    PollEvery<1024>(weights.size());
  }
  if (!has_tail_) {
    steps_ = StepIndex(Accumulate(weights).after, guided);
    return;
  }
  const double endless = FitTail();
  weights.push_back(endless * within_);
  const Levels levels = Accumulate(weights);
  steps_ = StepIndex(levels.after, guided);
  if (weights.size() > 1) before_tail_ = levels.after[weights.size() - 2];
  tail_scale_ = levels.total / endless;
}

// Gives the integral from the edge to infinity.
double ZipfTable::FitTail() {
  const double start = static_cast<double>(tail_first_) - 0.5;
  edge_shift_ = ShiftToIntegral(a_, start);
  edge_ = start + edge_shift_;
  if (range_.last != INT64_MAX) {
    const auto counts = static_cast<double>(range_.last - tail_first_ + 1);
    const double width = counts + (ShiftToIntegral(a_, start + counts) - edge_shift_);
    const double log_beyond = (1 - a_) * Log1p(width / edge_);
    within_ = -Expm1(log_beyond);
    beyond_ = Exp(log_beyond);
  }
  const double offset = static_cast<double>(tail_first_ - range_.first) + (edge_shift_ - 0.5);
  return Exp(-a_ * Log1p(offset / static_cast<double>(range_.first))) * edge_ / (a_ - 1);
}

int64_t ZipfTable::TailQuantile(double u) const {
  const double below = ((u - before_tail_.anchor) - before_tail_.offset) * tail_scale_;
  const double log_above = below < 0.5 ? Log1p(-below) : Log(beyond_ + (1 - u) * tail_scale_);
  const double width = edge_ * Expm1(log_above / (1 - a_));
  const double counts = width + (edge_shift_ - ShiftFromIntegral(a_, edge_ + width));
  if (!(counts < 0x1p63)) return range_.last;
  return tail_first_ +
         std::clamp<int64_t>(static_cast<int64_t>(counts), 0, range_.last - tail_first_);
}

int64_t ZipfTable::Quantile(double u) const {
  const int64_t k = range_.first + static_cast<int64_t>(steps_.Find(u));
  return has_tail_ && k == tail_first_ ? TailQuantile(u) : k;
}

void ZipfTable::Quantiles(std::span<const double> uniforms, int64_t* out, Path path) const {
  if (path == Path::kScalar) {
    for (const double u : uniforms) *out++ = Quantile(u);
    return;
  }
  FindSteps(steps_, uniforms, range_.first, out);
  for (size_t i = 0; has_tail_ && i < uniforms.size(); ++i) {
    if (out[i] == tail_first_) out[i] = TailQuantile(uniforms[i]);
  }
}

int64_t SettleZipf(double a, double u) {
  std::array<double, kLogsOfPrimes.size()> masses;
  std::ranges::transform(kLogsOfPrimes, masses.begin(), [a](double log) { return Exp(-a * log); });
  return SettleByPrimes(a, masses.data(), u);
}

bool SettleZipfRows(const double* exponents, std::span<const double> uniforms, int64_t* out) {
  constexpr size_t kPrimes = kLogsOfPrimes.size();
  std::array<double, kPrimes * Rows::kMostRows> masses;
  for (size_t i = 0; i < uniforms.size(); ++i) {
    for (size_t j = 0; j < kPrimes; ++j) masses[kPrimes * i + j] = -exponents[i] * kLogsOfPrimes[j];
  }
  ExpInPlace({masses.data(), kPrimes * uniforms.size()}, Path::kVector);
  bool settled = true;
  for (size_t i = 0; i < uniforms.size(); ++i) {
    out[i] = SettleByPrimes(exponents[i], &masses[kPrimes * i], uniforms[i]);
    settled &= out[i] != kUnsettled;
  }
  return settled;
}

}  // namespace headwater::core
