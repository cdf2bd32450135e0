#include "client/sample_file/numeral.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/charconv.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"

namespace headwater::sample_file {
namespace {

// Enough for the exact decimal expansion of any double.
constexpr size_t kLongestNumeral = 1100;

absl::string_view TakeDigits(absl::string_view& text) {
  size_t count = 0;
  while (count < text.size() && absl::ascii_isdigit(text[count])) ++count;
  const absl::string_view digits = text.substr(0, count);
  text.remove_prefix(count);
  return digits;
}

bool TakeOneOf(absl::string_view& text, absl::string_view characters) {
  if (text.empty() || !absl::StrContains(characters, text.front())) return false;
  text.remove_prefix(1);
  return true;
}

// Whether there was a minus.
bool TakeSign(absl::string_view& text) {
  const bool negative = absl::StartsWith(text, "-");
  TakeOneOf(text, "+-");
  return negative;
}

}  // namespace

std::optional<Numeral> ParseNumeral(absl::string_view text, char decimal) {
  if (text.size() > kLongestNumeral) return std::nullopt;
  if (absl::StartsWith(text, "=\"") && absl::ConsumeSuffix(&text, "\"")) TakeOneOf(text, "=");
  if (TakeOneOf(text, "'\"")) absl::ConsumeSuffix(&text, "'");
  const bool negative = TakeSign(text);

  std::array<char, kLongestNumeral + 16> plain;  // NOLINT(*-member-init): filled as it is used.
  char* end = plain.data();
  const auto append = [&](absl::string_view part) {
    end = std::copy(part.begin(), part.end(), end);
  };

  const absl::string_view leading = TakeDigits(text);
  append(leading);
  const char other_mark = decimal == '.' ? ',' : '.';
  const char separator = text.empty() ? '\0' : text.front();
  int groups = 0;
  if (!leading.empty() && leading.size() <= 3 && leading.front() != '0' &&
      (separator == other_mark || separator == '\'' || separator == '_' || separator == ' ')) {
    while (text.size() >= 4 && text.front() == separator && absl::ascii_isdigit(text[1])) {
      text.remove_prefix(1);
      const absl::string_view group = TakeDigits(text);
      if (group.size() != 3) return std::nullopt;
      append(group);
      ++groups;
    }
  }
  const bool has_mark = TakeOneOf(text, absl::string_view(&decimal, 1));
  const absl::string_view fraction = TakeDigits(text);
  append(fraction);
  if (end == plain.data()) return std::nullopt;

  int exponent = 0;
  const bool has_exponent = TakeOneOf(text, "eEdD");
  if (has_exponent) {
    const bool downward = TakeSign(text);
    const absl::string_view digits = TakeDigits(text);
    if (digits.size() > 4 || !absl::SimpleAtoi(digits, &exponent)) return std::nullopt;
    if (downward) exponent = -exponent;
  }
  const bool percent = text == "%" || text == " %";
  if (!text.empty() && !percent) return std::nullopt;

  Numeral numeral;
  numeral.last_place = exponent - static_cast<int>(fraction.size()) - (percent ? 2 : 0);
  numeral.significant_digits =
      static_cast<int>(end - std::find_if(plain.data(), end, [](char c) { return c != '0'; }));
  numeral.whole = !has_mark && !has_exponent && !percent;
  numeral.doubtful = groups == 1 && separator == other_mark && !has_mark;
  append("e");
  append(absl::AlphaNum(numeral.last_place).Piece());
  const absl::from_chars_result read = absl::from_chars(plain.data(), end, numeral.value);
  if (read.ec != std::errc() && numeral.value > 1) return std::nullopt;
  if (negative) numeral.value = -numeral.value;
  return numeral;
}

std::string DecimalOfHex(absl::string_view text) {
  uint64_t word = 0;
  const bool hex = absl::StartsWithIgnoreCase(text, "0x") && absl::SimpleHexAtoi(text, &word);
  return hex ? absl::StrCat(word) : "";
}

std::string WholeDigits(absl::string_view text) {
  std::string digits;
  for (const char c : text) {
    if (absl::ascii_isdigit(c) || c == '-') digits += c;
  }
  return digits;
}

bool IsMissingMarker(absl::string_view text) {
  static constexpr std::array<absl::string_view, 15> kMarkers = {
      "",  "na", "n/a",      "nan",  "null", "none", "inf",    "infinity",
      "?", ".",  "nan(ind)", "<na>", "n.a.", "\\n",  "missing"};
  if (text.empty()) return false;
  TakeSign(text);
  // A spreadsheet's errors in any language, and the ##### of a column that was too narrow.
  if (absl::StartsWith(text, "#") && text.size() <= 12 && !absl::StrContains(text, ' ')) {
    return absl::EndsWith(text, "!") || absl::EndsWith(text, "?") || text == "#N/A" ||
           text == "#NV";
  }
  return std::ranges::any_of(
      kMarkers, [&](absl::string_view marker) { return absl::EqualsIgnoreCase(text, marker); });
}

bool IsBotchedNumber(absl::string_view text) {
  const auto digits = static_cast<size_t>(std::ranges::count_if(text, absl::ascii_isdigit));
  const auto letters = std::ranges::count_if(text, absl::ascii_isalpha);
  const bool has_mark = text.find_first_of(".,") != absl::string_view::npos;
  // Headings such as x1 and U01 start with a letter and have no decimal mark.
  return digits > 0 && 2 * digits >= text.size() && letters <= 2 &&
         (has_mark || !absl::ascii_isalpha(text.front()));
}

}  // namespace headwater::sample_file
