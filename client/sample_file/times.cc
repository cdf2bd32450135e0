#include "client/sample_file/times.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/strip.h"

namespace headwater::sample_file {

std::optional<Numeral> ParseTime(absl::string_view text, char decimal) {
  constexpr size_t kMostHourDigits = 12;
  const bool negative = absl::ConsumePrefix(&text, "-");
  const size_t colon = text.find(':');
  if (colon > kMostHourDigits || text.size() < colon + 6 || text[colon + 3] != ':') {
    return std::nullopt;
  }
  const auto is_digits = [](absl::string_view part) {
    return !part.empty() && std::ranges::all_of(part, absl::ascii_isdigit);
  };
  int64_t seconds = 0;
  for (const absl::string_view part :
       {text.substr(0, colon), text.substr(colon + 1, 2), text.substr(colon + 4, 2)}) {
    int64_t count = 0;
    if (!is_digits(part) || !absl::SimpleAtoi(part, &count)) return std::nullopt;
    if (count >= 60 && part.data() != text.data()) return std::nullopt;
    seconds = 60 * seconds + count;
  }
  const absl::string_view fraction = text.substr(colon + 6);
  if (!fraction.empty() &&
      ((fraction[0] != decimal && fraction[0] != '.') || !is_digits(fraction.substr(1)))) {
    return std::nullopt;
  }
  return ParseNumeral(absl::StrCat(negative ? "-" : "", seconds, fraction),
                      fraction.empty() ? decimal : fraction[0]);
}

std::optional<double> ParseClock(absl::string_view text) {
  std::optional<Numeral> time = ParseTime(text, '.');
  if (!time) time = ParseTime(absl::StrCat(text, ":00"), '.');
  return time ? std::optional(time->value) : std::nullopt;
}

std::string TimeOfDays(double days) {
  if (!(std::abs(days) < 1e10)) return "#NUM!";
  const int64_t milliseconds = std::llround(std::abs(days) * 86400e3);
  const int64_t seconds = milliseconds / 1000;
  std::string text =
      absl::StrFormat("%s%d:%02d:%02d.%03d", days < 0 && milliseconds > 0 ? "-" : "",
                      seconds / 3600, seconds / 60 % 60, seconds % 60, milliseconds % 1000);
  text.erase(text.find_last_not_of('0') + 1);
  if (text.back() == '.') text.pop_back();
  return text;
}

}  // namespace headwater::sample_file
