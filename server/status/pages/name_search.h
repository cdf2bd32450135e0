// Finds names by their start in any letter case, in a sorted list that is too long to read through.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace headwater::server {

// Up to `limit` names that sort after `after`, in order.
using NamesAfter = absl::FunctionRef<absl::StatusOr<std::vector<std::string>>(
    const std::string& after, uint32_t limit)>;

struct FoundNames {
  std::vector<std::string> names;
  std::string resume_after;  // Empty if there are no more.
};

inline constexpr int kMostSearchReads = 16;

// Leaps from each spelling of `start` to the next that the list could hold. It reads the list at
// most kMostSearchReads times, so it may stop short of `limit` with more to come.
absl::StatusOr<FoundNames> FindNames(absl::string_view start, std::string after, uint32_t limit,
                                     NamesAfter read);

}  // namespace headwater::server
