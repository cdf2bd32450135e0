// Reads and checks a client's settings.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "headwater/client_options.h"

namespace headwater::internal {

// A socket's path is made absolute, since the program may move before it connects again.
absl::StatusOr<std::vector<std::string>> SplitAddresses(const std::string& server);

// A small file's content; empty for an empty path.
absl::StatusOr<std::string> ReadSetting(absl::string_view field, const std::string& path);

}  // namespace headwater::internal
