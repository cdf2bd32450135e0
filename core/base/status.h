// Refusals. Every message starts with the field at fault: "normal.sd: must be above 0; got -1".
#pragma once

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"

namespace headwater::core {

template <typename... Parts>
absl::Status Invalid(absl::string_view field, const Parts&... reason) {
  return absl::InvalidArgumentError(absl::StrCat(field, ": ", reason...));
}

template <typename... Parts>
absl::Status OutOfRange(absl::string_view field, const Parts&... reason) {
  return absl::OutOfRangeError(absl::StrCat(field, ": ", reason...));
}

}  // namespace headwater::core

#define HW_RETURN_IF_ERROR(expression)                            \
  do {                                                            \
    if (absl::Status hw_status = (expression); !hw_status.ok()) { \
      return hw_status;                                           \
    }                                                             \
  } while (false)

#define HW_JOIN_TOKENS(left, right) left##right
#define HW_JOIN(left, right) HW_JOIN_TOKENS(left, right)

// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define HW_ASSIGN_OR_RETURN(target, expression)                                         \
  auto HW_JOIN(hw_result, __LINE__) = (expression);                                     \
  if (!HW_JOIN(hw_result, __LINE__).ok()) return HW_JOIN(hw_result, __LINE__).status(); \
  target = *std::move(HW_JOIN(hw_result, __LINE__))
// NOLINTEND(bugprone-macro-parentheses)
