#pragma once

#include <string>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"

namespace headwater::sample_file {

// A piece of a decoded file for a message: quoted and cut short, with its own alphabet left
// legible.
inline std::string Excerpt(absl::string_view text) {
  size_t length = std::min<size_t>(text.size(), 60);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
  std::string shown = "'";
  for (const char c : text.substr(0, length)) {
    const bool control = static_cast<unsigned char>(c) < ' ' || c == '\x7F';
    shown += control ? absl::CEscape({&c, 1}) : std::string(1, c);
  }
  return absl::StrCat(shown, length < text.size() ? "...'" : "'");
}

}  // namespace headwater::sample_file
