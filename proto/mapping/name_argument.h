#pragma once

#include <string>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"

namespace headwater::mapping {

// A seed's ID or a stream's name, for a `headwater` command that is shown to a user. One that
// starts with a dash would be read as an option.
inline std::string NameArgument(absl::string_view name) {
  if (!absl::StartsWith(name, "-")) return std::string(name);
  return absl::StrCat(absl::StrContains(name, '/') ? "--stream=" : "--id=", name);
}

}  // namespace headwater::mapping
