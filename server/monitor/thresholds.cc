#include "server/monitor/thresholds.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/statistics/engine_windows.h"

namespace headwater::server {
namespace {

static_assert(kSmallestWindow << 2 * (kWindowSizes - 1) == statistics::kLargestWindow);

// Windows, pairs and laws have an eighth each. Half belongs to servers of the first release.
constexpr double kShareOfResult = 1.0 / 8 / kMostJudgedResults;

}  // namespace

double ShareOfNumber(uint64_t number) {
  return number == 0 ? 0.5 : std::ldexp(1, -6 - static_cast<int>(std::bit_width(number)));
}

double WindowThreshold(double budget, const Window& window) {
  const core::Address& first = window.first;
  const double level = budget * kShareOfResult / kWindowSizes * ShareOfNumber(first.substream);
  if (!window.partner) {
    const bool moved_back = first.position % window.count != 0;
    return level * ShareOfNumber(first.position / window.count + (moved_back ? 1 : 0));
  }
  // Both streams fail, so the pair must fit into the budget of each.
  const core::Address& second = window.partner->first;
  return level * ShareOfNumber(second.substream) *
         ShareOfNumber(std::max(first.stream, second.stream));
}

double LawThreshold(double budget, uint64_t number) {
  const auto j = static_cast<double>(number);
  const double level = budget * kShareOfResult / (j * (j + 1));
  // A normal deviate one greater allows for the rounding of variates and the error of their CDF.
  return std::exp(-std::pow(std::sqrt(-2 * std::log(level)) + 1, 2) / 2);
}

}  // namespace headwater::server
