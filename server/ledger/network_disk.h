#pragma once

#include <string>

#include "absl/strings/string_view.h"

namespace headwater::server::sql {

// The name of the file system that holds `path`, if it is or may be across a network; else empty.
absl::string_view NetworkFileSystemOf(const std::string& path);

}  // namespace headwater::server::sql
