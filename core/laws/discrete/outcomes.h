// Laws on a finite list of outcomes.
#pragma once

#include <vector>

#include "core/laws/discrete/weights.h"
#include "core/laws/law.h"

namespace headwater::core {

struct Outcome {
  double value = 0;
  double weight = 0;
};

// Both take outcomes in any order, at least one of them with weight. `type` is kInt64 if the values
// are whole and are to be served so, and otherwise kFloat64.
LawPtr MakeInvertedOutcomes(std::vector<Outcome> outcomes, ValueType type);
LawPtr MakeAliasedOutcomes(std::vector<Outcome> outcomes, ValueType type);

// As MakeInvertedOutcomes where each value is its weight's index, but quick to set up for millions.
LawPtr MakeInvertedIndices(RealList weights, const WeightScale& scale);

}  // namespace headwater::core
