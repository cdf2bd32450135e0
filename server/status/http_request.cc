#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "server/status/http_server.h"

namespace headwater::server {
namespace {

// A % that starts no escape stands for itself.
std::string PercentDecoded(absl::string_view text) {
  std::string decoded;
  for (size_t i = 0; i < text.size(); ++i) {
    const absl::string_view digits = text.substr(i + 1, 2);
    int byte = 0;
    if (text[i] == '%' && digits.size() == 2 && absl::ascii_isxdigit(digits[0]) &&
        absl::ascii_isxdigit(digits[1]) && absl::SimpleHexAtoi(digits, &byte)) {
      decoded += static_cast<char>(byte);
      i += 2;
    } else {
      decoded += text[i];
    }
  }
  return decoded;
}

std::pair<absl::string_view, absl::string_view> SplitAtFirst(absl::string_view text, char mark) {
  return absl::StrSplit(text, absl::MaxSplits(mark, 1));
}

}  // namespace

HttpRequest HttpRequest::FromTarget(absl::string_view target) {
  const auto [path, query] = SplitAtFirst(target, '?');
  HttpRequest request{.path = PercentDecoded(path)};
  const std::string spaced = absl::StrReplaceAll(query, {{"+", " "}});
  for (const absl::string_view field : absl::StrSplit(spaced, '&', absl::SkipEmpty())) {
    const auto [name, value] = SplitAtFirst(field, '=');
    request.query.emplace(PercentDecoded(name), PercentDecoded(value));
  }
  return request;
}

}  // namespace headwater::server
