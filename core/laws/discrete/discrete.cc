// One of several outcomes, by weight.
#include "core/base/interrupt.h"
#include "core/laws/discrete/entries.h"
#include "core/laws/discrete/outcomes.h"
#include "core/laws/discrete/weights.h"

namespace headwater::core {
namespace {

absl::StatusOr<LawPtr> MakeDiscrete(const Arguments& arguments) {
  HW_ASSIGN_OR_RETURN(const WeightScale scale, WeightScale::Read(arguments, "weights"));
  const bool has_values = arguments.Has("values");
  const bool by_alias = arguments.Choice("method") == "alias";
  if (!has_values && !by_alias) return MakeInvertedIndices(arguments.List("weights"), scale);
  const std::span<const double> weights = arguments.List("weights").items();
  std::vector<double> values;
  if (has_values) {
    values = arguments.Reals("values");
    HW_RETURN_IF_ERROR(
        CheckListLength(arguments, "values", values.size(), weights.size(), "one for each weight"));
  }
  std::vector<Outcome> outcomes(weights.size());
  for (size_t i = 0; i < weights.size(); ++i) {
    PollEvery<kPassStride>(i);
    outcomes[i] = {has_values ? values[i] : static_cast<double>(i), scale(weights[i])};
  }
  const auto make = by_alias ? MakeAliasedOutcomes : MakeInvertedOutcomes;
  return make(std::move(outcomes), has_values ? ValueType::kFloat64 : ValueType::kInt64);
}

}  // namespace

LawEntry DiscreteEntry() {
  return {
      .name = "discrete",
      .family = "Discrete",
      .summary = "One of several outcomes by weight: its index from 0, or its value",
      .parameters = {Reals("weights", "Weights, which need not add up to 1").AtLeast(0),
                     Reals("values", "A value for each weight").Optional(),
                     Choice("method", "Method", {"inversion", "alias"})},
      .examples = {"discrete(weights=[1,2,7])", "discrete(weights=[3,0,1,4],values=[2.5,9,-1,0.1])",
                   "discrete(weights=[1,2,0,7,5],method=alias)"},
      .numpy = "choice(values, p=weights / sum(weights))",
      .scipy = "rv_discrete(values=(values, weights / sum(weights)))",
      .r = "sample(values, size, replace = TRUE, prob = weights)",
      .make = MakeDiscrete};
}

}  // namespace headwater::core
