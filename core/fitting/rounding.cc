#include "core/fitting/rounding.h"

#include <algorithm>
#include <cmath>

#include "core/statistics/decimal_grid.h"
#include "core/statistics/subject.h"

namespace headwater::fitting {
namespace {

// Noise is this many times smaller than a step. Seconds since 1970 are good to 2.4e-7.
constexpr double kStepOverNoise = 200;

// A grid need not be decimal: whole seconds may be given in minutes. 0 if the values, which rise,
// are on none.
double EvenStep(const std::vector<double>& values) {
  double gap = HUGE_VAL;
  for (size_t i = 1; i < values.size(); ++i) gap = std::min(gap, values[i] - values[i - 1]);
  if (!((values.back() - values.front()) / gap < 1e6)) return 0;
  for (size_t i = 1; i < values.size(); ++i) {
    const double steps = (values[i] - values[0]) / gap;
    if (!(std::abs(steps - std::round(steps)) < 0.02)) return 0;
    gap = (values[i] - values[0]) / std::round(steps);  // Each value sharpens the step.
  }
  return gap;
}

// Of rising values, the first of each run whose gaps are at most `noise`, and what the run stands
// for. Empty unless the runs are narrow and on a grid, which chance does not bring about.
struct Runs {
  std::vector<double> firsts;
  std::vector<double> meant;
};

Runs RunsOnGrid(const std::vector<double>& values, double noise, double next_gap) {
  std::vector<double> firsts = {values[0]};
  double width = 0;
  int split = 0;
  for (size_t i = 1; i < values.size(); ++i) {
    if (values[i] - values[i - 1] > noise) firsts.push_back(values[i]);
    if (values[i - 1] == firsts.back()) ++split;
    width = std::max(width, values[i] - firsts.back());
  }
  if (split < 2 || firsts.size() < 3 || width * kStepOverNoise > next_gap) return {};
  double scale = 1;
  for (int decimals = 0; decimals <= 12 && scale * width * kStepOverNoise <= 1; ++decimals) {
    std::vector<double> meant;
    for (const double x : firsts) {
      const double nearest = std::round(x * scale) / scale;
      if (!(std::abs(nearest - x) <= 4 * width)) break;
      meant.push_back(nearest + 0.0);
    }
    if (meant.size() == firsts.size()) return {firsts, meant};
    scale *= 10;
  }
  if (EvenStep(firsts) == 0) return {};
  Runs runs{firsts, firsts};
  std::ranges::replace_if(
      runs.meant, [&](double x) { return std::abs(x) <= width; }, 0.0);
  return runs;
}

}  // namespace

double FindStep(const Data& data) {
  if (data.size == static_cast<double>(data.tallies.size()) && data.least() != 0) return 0;
  std::vector<double> values;
  values.reserve(data.tallies.size());
  for (const Tally& tally : data.tallies) values.push_back(tally.value);
  const double even = EvenStep(values);
  const double decimal = statistics::FindDecimalGrid(values);
  return even > 1.5 * decimal ? even : decimal;
}

std::vector<double> WithoutNoise(std::span<const double> values) {
  std::vector<double> cleaned(values.begin(), values.end());
  // Prices such as 9.99 and 10 are near, but meant.
  if (statistics::FindDecimalGrid(values) > 2e-6) return cleaned;
  std::vector<double> rising = cleaned;
  statistics::Sort(rising);
  rising.erase(std::unique(rising.begin(), rising.end()), rising.end());
  std::vector<double> gaps;
  for (size_t i = 1; i < rising.size(); ++i) gaps.push_back(rising[i] - rising[i - 1]);
  statistics::Sort(gaps);
  // The gaps of noise are set apart from the steps by a leap in size.
  for (size_t i = gaps.size(); i-- > 1;) {
    if (gaps[i] < kStepOverNoise * gaps[i - 1]) continue;
    const auto [firsts, meant] = RunsOnGrid(rising, gaps[i - 1], gaps[i]);
    if (firsts.empty()) continue;
    for (double& x : cleaned) x = meant[std::ranges::upper_bound(firsts, x) - firsts.begin() - 1];
    break;
  }
  return cleaned;
}

}  // namespace headwater::fitting
