#pragma once

#include <string>

#include "absl/status/statusor.h"

namespace headwater::server {

// The text of a file of up to 1 MiB. A refusal names `flag` and not the path, which may be the
// secret itself, given by mistake.
absl::StatusOr<std::string> ReadSecretFile(absl::string_view flag, const std::string& path);

}  // namespace headwater::server
