// The dictionary at the start of a .npy file, which other writers space and quote as they like.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace headwater::sample_file {

struct NpyHeader {
  std::string type;  // Such as "<f8"; "?" for an array of records.
  bool by_columns = false;
  std::vector<size_t> shape;
};

// Unset unless each of the three keys is there once, with a value of its kind.
std::optional<NpyHeader> ParseNpyHeader(absl::string_view text);

}  // namespace headwater::sample_file
