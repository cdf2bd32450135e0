// The value that lies furthest into either tail. One is too few to move any other statistic.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/statistics/tests.h"

namespace headwater::statistics {

Results TestExtremes(Subject& subject, const Options& options) {
  // Spread values are exactly uniform, where one written as 0.00 would seem impossible.
  const std::span<const double> values = subject.spread();
  const std::span<const double> log_odds = subject.log_odds();
  size_t furthest = 0;
  double depth = 0;  // Minus the log of its tail.
  if (log_odds.empty()) {
    const auto tail = [](double u) { return std::min(u, 1 - u); };
    furthest = static_cast<size_t>(std::ranges::min_element(values, {}, tail) - values.begin());
    depth = -std::log(values[furthest] == 0 || values[furthest] == 1 ? 0x1p-54
                                                                     : tail(values[furthest]));
  } else {
    const auto size = [](double odds) { return std::abs(odds); };
    furthest = static_cast<size_t>(std::ranges::max_element(log_odds, {}, size) - log_odds.begin());
    depth = size(log_odds[furthest]) + std::log1p(std::exp(-size(log_odds[furthest])));
  }
  // Each value's smaller tail is uniform on (0, 1/2).
  const auto n = static_cast<double>(subject.size());
  Result result{.statistic = depth,
                .p_value = -std::expm1(n * std::log1p(-std::min(1.0, 2 * std::exp(-depth)))),
                .basis = Basis::kExact,
                .details = {{"value_number", static_cast<double>(furthest + 1)}}};
  if (options.critical_values) {
    result.critical_high =
        std::numbers::ln2 - std::log(-std::expm1(std::log1p(-options.alpha) / n));
  }
  return {result};
}

}  // namespace headwater::statistics
