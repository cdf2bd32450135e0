#pragma once

#include "core/fitting/candidate.h"
#include "core/fitting/fit.h"

namespace headwater::fitting {

// Estimates and judges one candidate. The error's message is why it cannot be fitted.
absl::StatusOr<Fit> FitCandidate(const Candidate& candidate, const Data& data);

}  // namespace headwater::fitting
