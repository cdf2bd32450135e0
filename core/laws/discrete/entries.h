#pragma once

#include "core/laws/catalogue.h"

namespace headwater::core {

LawEntry BernoulliEntry();
LawEntry BinomialEntry();
LawEntry PoissonEntry();
LawEntry GeometricEntry();
LawEntry NegativeBinomialEntry();
LawEntry HypergeometricEntry();
LawEntry BetaBinomialEntry();
LawEntry LogSeriesEntry();
LawEntry ZipfEntry();
LawEntry DiscreteEntry();

}  // namespace headwater::core
