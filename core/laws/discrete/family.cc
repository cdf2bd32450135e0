#include "core/laws/discrete/entries.h"

namespace headwater::core {

std::vector<LawEntry> DiscreteLaws() {
  return {BernoulliEntry(),    BinomialEntry(),         PoissonEntry(),
          GeometricEntry(),    NegativeBinomialEntry(), HypergeometricEntry(),
          BetaBinomialEntry(), LogSeriesEntry(),        ZipfEntry(),
          DiscreteEntry()};
}

}  // namespace headwater::core
