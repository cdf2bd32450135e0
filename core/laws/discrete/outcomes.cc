#include "core/laws/discrete/outcomes.h"

#include <algorithm>
#include <array>
#include <memory>

#include "core/base/interrupt.h"
#include "core/laws/discrete/search_kernels.h"
#include "core/laws/discrete/step_index.h"
#include "core/laws/discrete/truncate.h"

namespace headwater::core {
namespace {

// In order of value, so that inversion is monotone, and without those that are never drawn.
std::vector<Outcome> PossibleOutcomes(std::vector<Outcome> outcomes) {
  std::erase_if(outcomes, [](const Outcome& outcome) { return outcome.weight == 0; });
  Pacer pacer(kPassStride);
  std::ranges::stable_sort(outcomes, [&pacer](const Outcome& left, const Outcome& right) {
    pacer.Count();
    return left.value < right.value;
  });
  outcomes.shrink_to_fit();
  return outcomes;
}

std::vector<double> OutcomeWeights(const std::vector<Outcome>& outcomes) {
  std::vector<double> weights(outcomes.size());
  std::ranges::transform(outcomes, weights.begin(), &Outcome::weight);
  return Rescaled(std::move(weights));
}

LawTraits OutcomeTraits(const std::vector<Outcome>& outcomes, ValueType type, bool monotone) {
  return {.type = type,
          .monotone = monotone,
          .bounded = true,
          .discrete = true,
          .lowest = outcomes.front().value,
          .highest = outcomes.back().value};
}

// Fills the batch, of whichever type, with `value_of` each uniform.
template <typename Function>
void ServeOutcomes(const Batch& batch, ValueType type, const Function& value_of) {
  const std::span<const double> uniforms = batch.uniforms.first(batch.variates);
  if (type == ValueType::kFloat64) {
    std::ranges::transform(uniforms, batch.reals.begin(), value_of);
  } else {
    std::ranges::transform(uniforms, batch.integers.begin(),
                           [&](double u) { return static_cast<int64_t>(value_of(u)); });
  }
}

class InvertedOutcomesLaw final : public Law, public Truncatable {
 public:
  InvertedOutcomesLaw(std::vector<Outcome> outcomes, ValueType type)
      : Law(OutcomeTraits(outcomes, type, true)),
        steps_(Accumulate(OutcomeWeights(outcomes)).after),
        outcomes_(std::move(outcomes)) {}

  void Transform(const Batch& batch) const override {
    if (batch.path == Path::kScalar) {
      ServeOutcomes(batch, traits().type,
                    [&](double u) { return outcomes_[steps_.Find(u)].value; });
    } else {
      ServeOutcomes(batch, traits().type,
                    [&](double u) { return outcomes_[steps_.FindByGuide(u)].value; });
    }
  }

  LawPtr Truncate(double low, double high) const override {
    std::vector<Outcome> kept = outcomes_;
    std::erase_if(kept, [&](const Outcome& one) { return one.value < low || one.value > high; });
    return kept.empty() ? nullptr : MakeInvertedOutcomes(std::move(kept), traits().type);
  }

  size_t MemoryBytes() const override {
    return 256 + steps_.MemoryBytes() + outcomes_.capacity() * sizeof(Outcome);
  }

 private:
  StepIndex steps_;
  std::vector<Outcome> outcomes_;
};

// A weight of 0 keeps its step, which is never found. Those before `first` and after `last` have
// none.
class InvertedIndicesLaw final : public Law, public Truncatable {
 public:
  InvertedIndicesLaw(RealList weights, const WeightScale& scale, size_t first, size_t last)
      : Law(OutcomeTraits({{static_cast<double>(first)}, {static_cast<double>(last)}},
                          ValueType::kInt64, true)),
        weights_(std::move(weights)),
        scale_(scale),
        first_(static_cast<int64_t>(first)),
        steps_(ThresholdsOf(weights_.items().subspan(first, last - first + 1), scale)) {}

  void Transform(const Batch& batch) const override {
    const std::span<const double> uniforms = batch.uniforms.first(batch.variates);
    if (batch.path == Path::kVector)
      return FindSteps(steps_, uniforms, first_, batch.integers.data());
    std::ranges::transform(uniforms, batch.integers.begin(),
                           [&](double u) { return first_ + static_cast<int64_t>(steps_.Find(u)); });
  }

  LawPtr Truncate(double low, double high) const override {
    std::vector<Outcome> kept;
    for (size_t i = 0; i < weights_.items().size(); ++i) {
      PollEvery<kPassStride>(i);
      const Outcome one{static_cast<double>(i), scale_(weights_.items()[i])};
      if (one.weight != 0 && one.value >= low && one.value <= high) kept.push_back(one);
    }
    return kept.empty() ? nullptr : MakeInvertedOutcomes(std::move(kept), ValueType::kInt64);
  }

  size_t MemoryBytes() const override {
    return 512 + steps_.MemoryBytes() + weights_.items().size_bytes();
  }

 private:
  RealList weights_;
  WeightScale scale_;
  int64_t first_;
  StepIndex steps_;
};

// Walker's alias method, set up as in Vose, "A linear algorithm for generating random numbers with
// a given distribution" (IEEE TSE 1991). One uniform picks both the column and the side.
class AliasedOutcomesLaw final : public Law {
 public:
  AliasedOutcomesLaw(const std::vector<Outcome>& outcomes, ValueType type)
      : Law(OutcomeTraits(outcomes, type, false)), columns_(outcomes.size()) {
    std::vector<double> heights = OutcomeWeights(outcomes);
    const double scale = static_cast<double>(heights.size()) / Accumulate(heights).total;
    std::vector<size_t> low;
    std::vector<size_t> tall;
    for (size_t i = 0; i < heights.size(); ++i) {
      PollEvery<kPassStride>(i);
      heights[i] *= scale;
      (heights[i] < 1 ? low : tall).push_back(i);
      columns_[i].values = {outcomes[i].value, outcomes[i].value};
    }
    while (!low.empty() && !tall.empty()) {
      PollEvery<kPassStride>(low.size() + tall.size());
      const size_t taker = low.back();
      const size_t giver = tall.back();
      low.pop_back();
      columns_[taker].own_share = heights[taker];
      columns_[taker].values[1] = outcomes[giver].value;
      heights[giver] = (heights[giver] + heights[taker]) - 1;
      if (heights[giver] < 1) {
        tall.pop_back();
        low.push_back(giver);
      }
    }
  }

  void Transform(const Batch& batch) const override {
    const auto count = static_cast<double>(columns_.size());
    ServeOutcomes(batch, traits().type, [&](double u) {
      const double place = u * count;  // Rounds to below `count`, as u is below 1.
      const auto index = static_cast<int32_t>(place);
      const Column& column = columns_[index];
      return column.values[static_cast<size_t>(place - index >= column.own_share)];
    });
  }

  size_t MemoryBytes() const override { return 256 + columns_.capacity() * sizeof(Column); }

 private:
  struct Column {
    double own_share = 1;
    std::array<double, 2> values = {};  // Its own and its alias.
  };

  std::vector<Column> columns_;
};

}  // namespace

LawPtr MakeInvertedOutcomes(std::vector<Outcome> outcomes, ValueType type) {
  return std::make_shared<InvertedOutcomesLaw>(PossibleOutcomes(std::move(outcomes)), type);
}

LawPtr MakeInvertedIndices(RealList weights, const WeightScale& scale) {
  const std::span<const double> items = weights.items();
  size_t first = 0;
  size_t last = items.size() - 1;
  while (first < last && scale(items[first]) == 0) ++first;
  while (first < last && scale(items[last]) == 0) --last;
  return std::make_shared<InvertedIndicesLaw>(std::move(weights), scale, first, last);
}

LawPtr MakeAliasedOutcomes(std::vector<Outcome> outcomes, ValueType type) {
  return std::make_shared<AliasedOutcomesLaw>(PossibleOutcomes(std::move(outcomes)), type);
}

}  // namespace headwater::core
