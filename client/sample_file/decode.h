// From a file's bytes to plain UTF-8 lines.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "client/sample_file/sample_file.h"

namespace headwater::sample_file {

// Whether these bytes are text in some encoding.
bool LooksLikeText(absl::string_view bytes);

// UTF-8 with "\n" after every line, and ASCII for the typographic forms of blanks, signs and
// digits unless it is to be `verbatim`.
absl::StatusOr<std::string> DecodeText(std::string bytes, const std::string& encoding,
                                       bool verbatim, Sample& sample);

}  // namespace headwater::sample_file
