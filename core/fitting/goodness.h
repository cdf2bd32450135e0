// How far a sample is from a fitted law, and how often chance puts it that far.
#pragma once

#include "core/fitting/candidate.h"
#include "core/laws/law.h"
#include "core/reference_cdf/model.h"

namespace headwater::fitting {

struct Distances {
  double anderson_darling = 0;
  double kolmogorov_smirnov = 0;
};

// The usual statistics for exact values. The sample's CDF rises evenly across the probability of a
// rounded value or a count, so that ties are not held against it.
Distances DistancesFrom(const Candidate& candidate, const core::reference::Model& model,
                        const Data& data);

// The parametric bootstrap (Stute, Gonzalez Manteiga and Presedo Quindimil 1993): the share of
// samples from `law`, rounded like the data, that are as far from their own fits.
double BootstrapPValue(const Candidate& candidate, const core::Law& law, const Data& data,
                       double anderson_darling);

}  // namespace headwater::fitting
