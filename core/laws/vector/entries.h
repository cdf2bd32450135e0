#pragma once

#include "core/laws/catalogue.h"

namespace headwater::core {

LawEntry MultivariateNormalEntry();
LawEntry DirichletEntry();
LawEntry MultinomialEntry();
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

}  // namespace headwater::core
