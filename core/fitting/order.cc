#include "core/fitting/order.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/str_format.h"
#include "core/statistics/tails.h"

namespace headwater::fitting {
namespace {

constexpr size_t kFewestForOrder = 12;
constexpr double kOrderLevel = 0.005;  // For each of the two warnings.

// To a mean of 0 and a variance of 1, or to zeros if they are all alike.
std::vector<double> Standardised(std::vector<double> scores) {
  const auto n = static_cast<double>(scores.size());
  const double mean = std::reduce(scores.begin(), scores.end()) / n;
  for (double& score : scores) score -= mean;
  const double sd =
      std::sqrt(std::inner_product(scores.begin(), scores.end(), scores.begin(), 0.0) / n);
  for (double& score : scores) score = sd > 1e-9 ? score / sd : 0;
  return scores;
}

std::vector<double> RankScores(std::span<const double> values, const Data& data) {
  std::vector<double> middles;
  double seen = 0;
  for (const Tally& tally : data.tallies) {
    middles.push_back(seen + tally.count / 2);
    seen += tally.count;
  }
  std::vector<double> ranks;
  for (const double x : values) {
    ranks.push_back(middles[std::ranges::lower_bound(data.tallies, x, {}, &Tally::value) -
                            data.tallies.begin()]);
  }
  return Standardised(std::move(ranks));
}

// Kruskal and Wallis's test, between consecutive stretches.
double StretchesPValue(const std::vector<double>& scores) {
  const size_t n = scores.size();
  const size_t stretches = std::min<size_t>(10, n / 6);
  double statistic = 0;
  for (size_t i = 0; i < stretches; ++i) {
    const auto stretch =
        std::span(scores).first((i + 1) * n / stretches).subspan(i * n / stretches);
    const double sum = std::reduce(stretch.begin(), stretch.end());
    statistic += sum * sum / static_cast<double>(stretch.size());
  }
  return statistics::ChiSquareAbove(static_cast<double>(stretches - 1), statistic);
}

std::string DriftWarning(const std::vector<double>& scores) {
  const auto n = static_cast<double>(scores.size());
  double trend = 0;  // Spearman's correlation with time, in standard errors.
  std::vector<double> sizes;
  for (const double score : scores) {
    trend += score * static_cast<double>(sizes.size()) * std::sqrt(12 / (n * n * (n + 1)));
    sizes.push_back(std::abs(score));
  }
  const auto [p, how] = std::min<std::pair<double, const char*>>(
      {{statistics::NormalBeyond(trend), trend > 0 ? "upwards" : "downwards"},
       {StretchesPValue(scores), "in level"},
       {StretchesPValue(Standardised(std::move(sizes))), "in spread"}},
      [](const auto& a, const auto& b) { return a.first < b.first; });
  if (3 * p > kOrderLevel) return "";
  return absl::StrFormat(
      "the sample drifts %s (p = %.2g), so no one law describes it; fit its periods apart", how,
      3 * p);
}

std::string AutocorrelationWarning(const std::vector<double>& scores) {
  const auto n = static_cast<double>(scores.size());
  const auto lags = static_cast<int>(std::min(n / 6, 24.0));
  double least_p = 1;
  double correlation = 0;
  int at = 0;
  for (int lag = 1; lag <= lags; ++lag) {
    double sum = 0;
    double squares = 0;
    for (size_t i = lag; i < scores.size(); ++i) {
      const double product = scores[i] * scores[i - lag];
      sum += product;
      squares += product * product;
    }
    const double r = sum / (n - lag);
    // Among rare events one coincidence is a huge product, which its own square allows for.
    const double z = (sum + 1) / std::sqrt(std::max(n - lag, squares));
    // Lag 1 is the usual suspect, and has half of the level.
    const double p = statistics::NormalBeyond(z) * (lag == 1 ? 2 : 2 * (lags - 1));
    if (p < least_p) std::tie(least_p, correlation, at) = std::tuple(p, r, lag);
  }
  if (least_p > kOrderLevel) return "";
  return absl::StrFormat(
      "the sample is autocorrelated (%.2f at lag %d, p = %.2g), so the standard errors and "
      "p-values are not to be "
      "trusted, and independent draws will not behave like it",
      correlation, at, least_p);
}

}  // namespace

std::vector<std::string> OrderWarnings(std::span<const double> values, const Data& data) {
  if (values.size() < kFewestForOrder) return {};
  if (data.tallies.size() > 5 &&
      (std::ranges::is_sorted(values) || std::ranges::is_sorted(values, std::greater()))) {
    return {
        "the values are in order: either they were sorted, which hides autocorrelation and drift, "
        "or they are a clock or a running total"};
  }
  const std::vector<double> scores = RankScores(values, data);
  std::vector<std::string> warnings = {AutocorrelationWarning(scores), DriftWarning(scores)};
  std::erase(warnings, "");
  return warnings;
}

}  // namespace headwater::fitting
