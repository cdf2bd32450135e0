// The mean, the variance and autocorrelation.
#include <algorithm>
#include <array>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "core/statistics/judge.h"
#include "core/statistics/tests.h"

namespace headwater::statistics {
namespace {

constexpr auto kStandardLags = std::to_array<uint32_t>({1, 2, 3, 4, 5, 6, 7, 8, 16, 32, 64, 128});
constexpr size_t kFewestPairs = 15;

// The mean of (u[i] - 1/2)(u[i + lag] - 1/2).
double MeanProduct(std::span<const double> u, size_t lag) {
  double sum = 0;
  for (size_t i = lag; i < u.size(); ++i) sum += (u[i - lag] - 0.5) * (u[i] - 0.5);
  return sum / static_cast<double>(u.size() - lag);
}

Result CorrelateAllPairs(std::span<const double> u, size_t lag, const Options& options) {
  std::string variant = absl::StrCat("lag=", lag);
  if (u.size() < lag + kFewestPairs) return TooFew(variant, lag + kFewestPairs, u.size());
  const double correlation = 12 * MeanProduct(u, lag);
  const double z = correlation * std::sqrt(static_cast<double>(u.size() - lag));
  // The products are martingale differences, each sub-Gaussian with variance proxy 1/4 * 1/12.
  Result result = JudgeZ(std::move(variant), z, -z * z / 6, options);
  result.details = {{"correlation", correlation}};
  return result;
}

// Banks, Carson, Nelson and Nicol, "Discrete-Event System Simulation", after Schmidt and Taylor.
Result CorrelateFromStart(std::span<const double> u, size_t lag, const Options& options) {
  std::string variant = absl::StrCat("lag=", lag, ",start=", options.start);
  const size_t needed = std::min<uint64_t>(options.start, SIZE_MAX / 2) + 2 * lag;
  if (u.size() < needed) return TooFew(variant, needed, u.size());
  double sum = 0;
  double products = 0;
  for (size_t i = options.start - 1; i + lag < u.size(); i += lag, ++products) {
    sum += u[i] * u[i + lag];
  }
  const double rho = sum / products - 0.25;
  const double sigma = std::sqrt(13 * (products - 1) + 7) / (12 * products);
  // McDiarmid's inequality: one value moves the sum by at most 2.
  const double bound = -rho * rho * products * products / (2 * (products + 1));
  Result result = JudgeZ(std::move(variant), rho / sigma, bound, options);
  result.details = {{"rho", rho}, {"sigma", sigma}};
  return result;
}

}  // namespace

Results TestMean(Subject& subject, const Options& options) {
  double sum = 0;
  for (const double u : subject.values()) sum += u - 0.5;
  const auto n = static_cast<double>(subject.size());
  const double z = sum * std::sqrt(12 / n);
  // A uniform is sub-Gaussian with its own variance as the proxy.
  Result result = JudgeZ("", z, -z * z / 2, options);
  result.details = {{"mean", 0.5 + sum / n}};
  return {result};
}

Results TestVariance(Subject& subject, const Options& options) {
  const auto n = static_cast<double>(subject.size());
  const double variance = MeanProduct(subject.values(), 0);
  const double excess = variance - 1.0 / 12;
  // Bernstein's inequality: each square has variance 1/180, and lies within 1/6 of its mean.
  const double bound = -n * excess * excess / (1.0 / 90 + std::abs(excess) / 9);
  Result result = JudgeZ("", excess * std::sqrt(180 * n), bound, options);
  result.details = {{"variance", variance}};
  return {result};
}

Results TestAutocorrelation(Subject& subject, const Options& options) {
  std::vector<uint32_t> lags = options.lags;
  for (const uint32_t lag : kStandardLags) {
    if (options.lags.empty() && lag <= subject.size() / 4) lags.push_back(lag);
  }
  const auto correlate = options.start == 0 ? CorrelateAllPairs : CorrelateFromStart;
  Results results;
  for (const uint32_t lag : lags) results.push_back(correlate(subject.values(), lag, options));
  return results;
}

}  // namespace headwater::statistics
