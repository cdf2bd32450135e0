// The lognormal law, given by its own mean and standard deviation.
#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "core/laws/row_law.h"

namespace headwater::core {

inline bool HasLognormalMoments(const Arguments& arguments) {
  return arguments.Has("mean") || arguments.Has("sd");
}

absl::StatusOr<LawPtr> MakeLognormalOfMoments(const Arguments& arguments);

// Serves columns of `mean` and `sd`, and leaves a law without them to `by_logarithm`.
MakeRowLaw VaryLognormal(MakeRowLaw by_logarithm);

}  // namespace headwater::core
