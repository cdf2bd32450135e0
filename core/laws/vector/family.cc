#include "core/laws/vector/entries.h"

namespace headwater::core {

std::vector<LawEntry> VectorLaws() {
  return {MultivariateNormalEntry(), DirichletEntry(),
          MultinomialEntry(),        MultivariateHypergeometricEntry(),
          PermutationEntry(),        SampleEntry(),
          BrownianEntry(),           GeometricBrownianEntry(),
          MultivariateTEntry(),      CopulaEntry(),
          LatinHypercubeEntry()};
}

}  // namespace headwater::core
