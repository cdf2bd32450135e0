#include "core/laws/discrete/entries.h"

namespace headwater::core {

std::vector<LawEntry> DiscreteLaws() {
  return {BernoulliEntry(),        BinomialEntry(),       PoissonEntry(), GeometricEntry(),
          NegativeBinomialEntry(), HypergeometricEntry(), DiscreteEntry()};
}

}  // namespace headwater::core
