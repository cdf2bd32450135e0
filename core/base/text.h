// Small pieces of messages.
#pragma once

#include <span>
#include <string>

#include "absl/strings/string_view.h"

namespace headwater::core {

// The shortest text that reads back as exactly this value.
std::string Shortest(double value);

// A user's text, quoted, escaped and cut short, so that it is safe in a message or a log.
std::string Quoted(absl::string_view text);

// "did you mean 'normal'?" when a known name is near, and otherwise a list of the known names.
std::string Suggestion(absl::string_view name, std::span<const absl::string_view> known);

}  // namespace headwater::core
