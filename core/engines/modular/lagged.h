// What the engines that make a value from several earlier ones have in common.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "core/base/interrupt.h"
#include "core/engines/stepping.h"

namespace headwater::core {

// `Rule` takes a pointer to the place of the next value, and gives that value from those before.
// It also gets the latest one itself, which is quicker than reading back what was just stored.
template <typename Rule>
class LaggedState {
 public:
  LaggedState(std::vector<uint64_t> state, Rule rule)
      : order_(state.size()), values_(std::move(state)), rule_(std::move(rule)) {
    values_.insert(values_.begin(), std::max(order_, kSmallestBlock), 0);
  }

  std::span<const uint64_t> NextBlock() {
    if (order_ > kQuickOrder) Poll();
    const std::span<uint64_t> all(values_);
    std::ranges::copy(all.last(order_), all.begin());
    const std::span<uint64_t> block = all.subspan(order_);
    const Rule rule = rule_;  // A local copy, which the block cannot alias.
    uint64_t latest = all[order_ - 1];
    for (uint64_t& value : block) value = latest = rule(&value, latest);
    return block;
  }

 private:
  static constexpr size_t kSmallestBlock = 256;
  static constexpr size_t kQuickOrder = 32;  // A rule may read every earlier value.

  size_t order_;
  std::vector<uint64_t> values_;
  Rule rule_;
};

template <typename Rule, typename ToUniform>
std::unique_ptr<Generator> MakeLaggedGenerator(std::vector<uint64_t> state, Rule rule,
                                               ToUniform uniform) {
  return MakeBlockGenerator(LaggedState<Rule>(std::move(state), std::move(rule)), uniform);
}

}  // namespace headwater::core
