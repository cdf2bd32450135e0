#pragma once

#include "absl/status/statusor.h"
#include "core/spec/spec.h"
#include "headwater/v1/distribution.pb.h"

namespace headwater::mapping {

// A typed message's field names are the catalogue's, so reflection turns any of them into a spec.
absl::StatusOr<core::Spec> ToSpec(const v1::Distribution& distribution,
                                  size_t most_numbers = core::kMaxSpecNumbers);

}  // namespace headwater::mapping
