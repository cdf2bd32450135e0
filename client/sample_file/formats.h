// The readers of each kind of file.
#pragma once

#include <cstddef>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "client/sample_file/sample_file.h"

namespace headwater::sample_file {

struct Request {
  Options options;
  bool rows = false;       // Every number, in rows of equal width.
  size_t most = SIZE_MAX;  // Values to read.
  size_t skipped_lines = 0;
};

inline constexpr absl::string_view kNpyMagic = "\x93NUMPY";

absl::Status ReadText(std::string bytes, const Request& request, Sample& sample);
absl::Status ReadNpy(absl::string_view bytes, const Request& request, Sample& sample);
absl::Status ReadRaw(absl::string_view bytes, const Request& request, Sample& sample);

absl::Status TooManyValues(const Sample& sample);

}  // namespace headwater::sample_file
