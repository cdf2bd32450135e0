#include "core/laws/discrete/count_shortcuts.h"

#include <array>

#include "core/base/integers.h"
#include "core/laws/row_law.h"
#include "core/math/elementary.h"

namespace headwater::core {
namespace {

// Up to this mean, the mass of 0 does not underflow, and the law ends before the last count.
constexpr double kMostSummedMean = 480;
constexpr int64_t kLastSummedCount = 1024;

// A geometric count is the whole part of an exponential with this scale.
int64_t SettleWait(int64_t first, double scale, double log_above) {
  const double x = -log_above * scale;
  const int64_t failures = SettleFloor(x, kTableDoubt * scale + 0x1p-48 * x);
  return failures == kUnsettled ? kUnsettled : first + failures;
}

}  // namespace

int64_t SettlePoisson(double mean, double u) {
  if (u < (1 - kSumDoubt) - mean) return 0;
  if (mean >= kLeastExpandedMean) {
    const auto whole = static_cast<int64_t>(mean);
    const int64_t k =
        SettleByExpansion(QuadraticCumulants(whole, mean - static_cast<double>(whole), mean, 1), u);
    if (k != kUnsettled || mean > kMostSummedMean) return k;
  }
  return SettleBySum(0, kLastSummedCount, Exp(-mean), mean, 0, u);
}

int64_t SettleBinomial(int64_t trials, double p, double u) {
  // Sums count the rarer outcome.
  const bool mirrored = p > 0.5;
  const double rare = mirrored ? 1 - p : p;
  const double v = mirrored ? 1 - u : u;
  const auto n = static_cast<double>(trials);
  const double mean = n * rare;
  if (v < (1 - kSumDoubt) - mean) return mirrored ? trials : 0;
  if (mean >= kLeastExpandedMean) {
    const SplitProduct centre(trials, p);
    const int64_t k = SettleByExpansion(
        QuadraticCumulants(centre.whole, centre.fraction, mean * (1 - rare), 1 - 2 * p), u);
    if (k != kUnsettled || mean > kMostSummedMean) return k;
  }
  const double odds = rare / (1 - rare);
  const int64_t k =
      SettleBySum(0, std::min(trials, kLastSummedCount), Exp(n * Log1p(-rare)), n * odds, odds, v);
  return mirrored && k != kUnsettled ? trials - k : k;
}

int64_t SettleGeometric(int64_t first, double p, double u) {
  return SettleWait(first, -1 / Log1p(-p), Log(1 - u));
}

bool SettleGeometricRows(int64_t first, const double* chances, std::span<const double> uniforms,
                         int64_t* out) {
  const size_t count = uniforms.size();
  const auto failure = [&](size_t i) {
    return std::min(std::max(1 - chances[i], 1e-300), 1 - 0x1p-53);
  };
  std::array<double, 2 * Rows::kMostRows> logs;
  for (size_t i = 0; i < count; ++i) {
    logs[i] = failure(i);
    logs[count + i] = 1 - uniforms[i];
  }
  LogInPlace({logs.data(), 2 * count}, Path::kVector);
  bool settled = true;
  for (size_t i = 0; i < count; ++i) {
    // log(1 - p) / p is smooth in p, so the rounding of 1 - p does not harm it.
    out[i] = SettleWait(first, (failure(i) - 1) / (logs[i] * chances[i]), logs[count + i]);
    settled &= out[i] != kUnsettled;
  }
  return settled;
}

int64_t SettleHypergeometric(int64_t good, int64_t bad, int64_t draws, double u) {
  const int64_t total = good + bad;
  if (std::min({good, bad, draws, total - draws}) >= 20) {
    const auto n = static_cast<double>(total);
    const auto share = [unit = 1 / n](int64_t part) { return static_cast<double>(part) * unit; };
    const double a = share(good) * share(bad);
    const double b = share(draws) * share(total - draws);
    const double skew = share(bad - good) * share(total - 2 * draws);
    const Int128 product = Int128{good} * draws;
    const auto whole = static_cast<int64_t>(product / total);
    // The last two are their limits in a large population, which is as close as the series needs.
    const int64_t k =
        SettleByExpansion({.whole = whole,
                           .rest = share(static_cast<int64_t>(product - Int128{whole} * total)),
                           .variance = a * b * n * n / (n - 1),
                           .third = skew * n / (n - 2),
                           .fourth = 1 - 6 * (a + b) + 30 * a * b,
                           .fifth = skew * (1 - 12 * (a + b) + 84 * a * b)},
                          u);
    if (k != kUnsettled) return k;
  }
  return SettleByWalk(HypergeometricMasses(good, bad, draws), u);
}

bool IsWideBetaBinomial(int64_t trials, double a, double b) {
  const auto n = static_cast<double>(trials);
  return trials > kLongestWalk &&
         n * (a / (a + b)) * (b / (a + b)) * (a + b + n) / (a + b + 1) > 1e6;
}

int64_t SettleBetaBinomial(int64_t trials, double a, double b, double u) {
  if (IsWideBetaBinomial(trials, a, b)) return kUnsettled;
  return SettleByWalk(BetaBinomialMasses(trials, a, b), u);
}

}  // namespace headwater::core
