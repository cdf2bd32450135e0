#pragma once

#include "core/laws/catalogue.h"

namespace headwater::core {

LawEntry MultivariateNormalEntry();
LawEntry MultivariateTEntry();
LawEntry CopulaEntry();
LawEntry LatinHypercubeEntry();
LawEntry DirichletEntry();
LawEntry MultinomialEntry();
LawEntry MultivariateHypergeometricEntry();
LawEntry PermutationEntry();
LawEntry SampleEntry();
LawEntry BrownianEntry();
LawEntry GeometricBrownianEntry();

// The traits of a vector that takes one input for each part.
inline LawTraits VectorTraits(size_t parts, LawTraits traits = {}) {
  traits.inputs = static_cast<uint32_t>(parts);
  traits.shape = {traits.inputs};
  return traits;
}

// The traits of numbers from 0 to population - 1.
inline LawTraits IndexTraits(uint64_t population, Input input = Input::kUniforms) {
  return {.input = input,
          .type = ValueType::kInt64,
          .bounded = true,
          .discrete = true,
          .lowest = 0,
          .highest = static_cast<double>(population - 1)};
}

}  // namespace headwater::core
