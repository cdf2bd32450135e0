// Every 2^k-th value of an LCG modulo a power of two follows a polynomial, modulo 1: each
// difference at that stride clears k + 1 or more of the state's lowest bits, and a few clear them
// all.
#include <algorithm>

#include "core/statistics/judge.h"
#include "core/statistics/planes.h"
#include "core/statistics/tests.h"

namespace headwater::statistics {

// A difference has its latest value with coefficient 1, so it is even whatever came before.
Results TestDecimated(Subject& subject, const Options& options) {
  constexpr size_t kHighestOrder = 12;
  const std::span<const double> u = subject.spread();
  const size_t trials = std::min<size_t>(u.size() / 16, 2048);
  Hits best{.trials = trials, .chance = kNearZeroChance, .rules = 0};
  size_t best_stride = 1;
  size_t best_order = 1;
  std::vector<uint32_t> table((kHighestOrder + 1) * trials);
  for (size_t stride = 2; stride <= u.size() - trials; stride *= 2) {
    const size_t orders = std::min(kHighestOrder, (u.size() - trials) / stride);
    for (size_t row = 0; row <= orders; ++row) {
      std::ranges::transform(u.subspan(row * stride, trials), &table[row * trials], TopBits);
    }
    for (size_t order = 1; order <= orders; ++order, ++best.rules) {
      for (size_t i = 0; i < (orders + 1 - order) * trials; ++i) table[i] -= table[i + trials];
      const auto hits = static_cast<uint64_t>(std::count_if(&table[0], &table[trials], IsNearZero));
      if (hits <= best.count) continue;
      best.count = hits;
      best_stride = stride;
      best_order = order;
    }
  }
  Result result = JudgeHits("", best, options);
  result.details.emplace_back("stride", static_cast<double>(best_stride));
  result.details.emplace_back("order", static_cast<double>(best_order));
  return {result};
}

}  // namespace headwater::statistics
