#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "core/base/integers.h"
#include "core/statistics/judge.h"
#include "core/statistics/tests.h"

namespace headwater::statistics {
namespace {

struct Repeat {
  size_t length = 0;
  size_t first = 0;
  size_t second = 0;
};

// A long block that occurs twice, overlap allowed, found by a rolling hash of `shortest` symbols.
// A slot keeps its latest block only, so a repeat may be missed, but none is made up.
Repeat FindRepeat(const std::vector<uint32_t>& symbols, size_t shortest) {
  constexpr uint64_t kBase = 0x9E3779B97F4A7C15;
  struct Slot {
    uint32_t tag = 0;
    uint32_t end = 0;
  };
  std::vector<Slot> slots(std::bit_ceil(symbols.size()));
  uint64_t leaving = 1;
  for (size_t i = 0; i < shortest; ++i) leaving *= kBase;

  const auto roll = [&](uint64_t hash, size_t end) {
    return hash * kBase + symbols[end - 1] -
           (end > shortest ? leaving * symbols[end - 1 - shortest] : 0);
  };
  // A second hash runs ahead to fetch slots, since the table outgrows the cache.
  constexpr size_t kLead = 16;
  uint64_t ahead = 0;
  for (size_t end = 1; end <= std::min(kLead, symbols.size()); ++end) ahead = roll(ahead, end);

  Repeat longest;
  uint64_t hash = 0;
  size_t compared_to = 0;  // No symbol is compared twice, which keeps the time linear.
  for (size_t end = 1; end <= symbols.size(); ++end) {
    if (end + kLead <= symbols.size()) {
      ahead = roll(ahead, end + kLead);
      __builtin_prefetch(&slots[core::Mix64(ahead) & (slots.size() - 1)]);
    }
    hash = roll(hash, end);
    if (end < shortest) continue;
    const uint64_t mixed = core::Mix64(hash);
    const Slot latest{static_cast<uint32_t>(mixed >> 32), static_cast<uint32_t>(end)};
    const Slot earlier = std::exchange(slots[mixed & (slots.size() - 1)], latest);
    if (earlier.tag != latest.tag || earlier.end == 0 || end - shortest < compared_to) continue;
    Repeat repeat{.first = earlier.end - shortest, .second = end - shortest};
    while (repeat.second + repeat.length < symbols.size() &&
           symbols[repeat.first + repeat.length] == symbols[repeat.second + repeat.length]) {
      ++repeat.length;
    }
    compared_to = repeat.second + repeat.length;
    if (repeat.length > longest.length) longest = repeat;
  }
  return longest;
}

}  // namespace

// Two given places start equal blocks of length L with chance at most q^L, where q is the largest
// chance of one symbol, even if the blocks overlap. The p-value sums that over all pairs.
Results TestRepeatedBlock(Subject& subject, const Options& options) {
  constexpr double kMostSymbols = 0x1p24;
  const bool on_grid = subject.resolution() * kMostSymbols >= 1;
  const double kinds = on_grid ? std::round(1 / subject.resolution()) : kMostSymbols;
  // A finer grid need not divide evenly among the symbols.
  const double log_chance = std::log((on_grid ? 1 : 2) / kinds);
  const auto u = subject.written().first(std::min<size_t>(subject.size(), size_t{1} << 26));
  std::vector<uint32_t> symbols(u.size());
  for (size_t i = 0; i < u.size(); ++i) {
    const auto symbol = static_cast<uint32_t>(u[i] * kinds + 0.25);
    symbols[i] = symbol < kinds ? symbol : 0;
  }

  const double log_pairs = std::log(std::pow(static_cast<double>(u.size()), 2) / 2);
  const double shortest = std::floor(log_pairs / -log_chance) + 1;
  const Repeat repeat = FindRepeat(symbols, static_cast<size_t>(shortest));
  const auto length = static_cast<double>(repeat.length);
  Result result{.statistic = length,
                .critical_high = std::ceil((std::log(options.alpha) - log_pairs) / log_chance) - 1,
                .p_value = ChanceFromLog(log_pairs + length * log_chance),
                .basis = Basis::kBound};
  if (repeat.length != 0) {
    result.details = {{"first", static_cast<double>(repeat.first + 1)},
                      {"distance", static_cast<double>(repeat.second - repeat.first)}};
  }
  return {result};
}

}  // namespace headwater::statistics
