#include "client/sample_file/npy_header.h"

#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"

namespace headwater::sample_file {
namespace {

bool TakeToken(absl::string_view& text, absl::string_view token) {
  text = absl::StripLeadingAsciiWhitespace(text);
  return absl::ConsumePrefix(&text, token);
}

std::optional<absl::string_view> TakeEnclosed(absl::string_view& text, absl::string_view open,
                                              char close) {
  if (!TakeToken(text, open) || !absl::StrContains(text, close)) return std::nullopt;
  const absl::string_view inside = text.substr(0, text.find(close));
  text.remove_prefix(inside.size() + 1);
  return inside;
}

std::optional<absl::string_view> TakeString(absl::string_view& text) {
  const std::optional<absl::string_view> single = TakeEnclosed(text, "'", '\'');
  return single ? single : TakeEnclosed(text, "\"", '"');
}

bool TakeShape(absl::string_view& text, std::vector<size_t>& shape) {
  const std::optional<absl::string_view> sizes = TakeEnclosed(text, "(", ')');
  if (!sizes) return false;
  for (const absl::string_view size : absl::StrSplit(*sizes, ',', absl::SkipWhitespace())) {
    // Python 2 wrote long integers as 3L.
    const absl::string_view digits = absl::StripSuffix(absl::StripAsciiWhitespace(size), "L");
    if (!absl::SimpleAtoi(digits, &shape.emplace_back()) || shape.size() > 32) return false;
  }
  return true;
}

}  // namespace

std::optional<NpyHeader> ParseNpyHeader(absl::string_view text) {
  NpyHeader header;
  std::set<absl::string_view> keys;
  if (!TakeToken(text, "{")) return std::nullopt;
  while (keys.size() < 3) {
    const std::optional<absl::string_view> key = TakeString(text);
    if (!key || !keys.insert(*key).second || !TakeToken(text, ":")) return std::nullopt;
    if (*key == "descr") {
      header.type = std::string(TakeString(text).value_or("?"));
      if (header.type == "?") return header;
    } else if (*key == "fortran_order") {
      header.by_columns = TakeToken(text, "True");
      if (!header.by_columns && !TakeToken(text, "False")) return std::nullopt;
    } else if (*key != "shape" || !TakeShape(text, header.shape)) {
      return std::nullopt;
    }
    TakeToken(text, ",");
  }
  if (!TakeToken(text, "}")) return std::nullopt;
  return header;
}

}  // namespace headwater::sample_file
