#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace headwater::cli {

// A spec from the command line, with each @FILE replaced by that file's numbers. It warns of
// whatever the reader passed over or assumed.
absl::StatusOr<std::string> ReadSpecArgument(absl::string_view text);

}  // namespace headwater::cli
