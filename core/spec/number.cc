#include <algorithm>
#include <charconv>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/strip.h"
#include "core/base/float_environment.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/spec/spec.h"

namespace headwater::core {
namespace {

constexpr Int128 kLargestWhole = Int128{1} << 126;

std::optional<Int128> ScaledWhole(Int128 value, Int128 base, Int128 exponent) {
  if (exponent > 126) return std::nullopt;
  for (Int128 i = 0; i < exponent; ++i) {
    if (base != 0 && value > kLargestWhole / base) return std::nullopt;
    value *= base;
  }
  return value;
}

std::optional<Int128> ParseDigits(absl::string_view digits) {
  if (digits.empty()) return std::nullopt;
  Int128 value = 0;
  for (const char digit : digits) {
    if (!absl::ascii_isdigit(digit) || value > kLargestWhole / 10) return std::nullopt;
    value = value * 10 + (digit - '0');
  }
  return value;
}

// "12", "1.5e20" or "1e30": the integer written, which the nearest double may miss.
std::optional<Int128> ParseDecimalWhole(absl::string_view text) {
  Int128 exponent = 0;
  if (const size_t mark = text.find_first_of("eE"); mark != absl::string_view::npos) {
    absl::string_view digits = text.substr(mark + 1);
    const bool negative = absl::ConsumePrefix(&digits, "-");
    absl::ConsumePrefix(&digits, "+");
    const std::optional<Int128> written = ParseDigits(digits);
    if (!written) return std::nullopt;
    exponent = negative ? -*written : *written;
    text = text.substr(0, mark);
  }
  std::string digits(text);
  if (const size_t point = digits.find('.'); point != std::string::npos) {
    exponent -= static_cast<Int128>(digits.size() - point - 1);
    digits.erase(point, 1);
  }
  for (; exponent < 0 && digits.size() > 1 && digits.back() == '0'; ++exponent) digits.pop_back();
  const std::optional<Int128> value = ParseDigits(digits);
  if (value == 0) return 0;
  return value && exponent >= 0 ? ScaledWhole(*value, 10, exponent) : std::nullopt;
}

// "2^64", "2^31-1" or "2^-53".
std::optional<Number> ParsePower(absl::string_view text, size_t caret, int sign) {
  const std::optional<Int128> base = ParseDigits(text.substr(0, caret));
  absl::string_view rest = text.substr(caret + 1);
  if (base == 2 && absl::ConsumePrefix(&rest, "-")) {
    const std::optional<Int128> halvings = ParseDigits(rest);
    if (!halvings || *halvings > 1074) return std::nullopt;
    double real = sign;
    for (Int128 i = 0; i < *halvings; ++i) real /= 2;
    return Number::OfReal(real);
  }
  const size_t mark = std::min(rest.find_first_of("+-"), rest.size());
  const std::optional<Int128> exponent = ParseDigits(rest.substr(0, mark));
  const std::optional<Int128> offset = mark == rest.size() ? 0 : ParseDigits(rest.substr(mark + 1));
  if (!base || !exponent || !offset || *offset > kLargestWhole / 2) return std::nullopt;
  const std::optional<Int128> power = ScaledWhole(1, *base, *exponent);
  if (!power) return std::nullopt;
  const bool subtracts = mark < rest.size() && rest[mark] == '-';
  return Number::OfWhole(sign * *power + (subtracts ? -*offset : *offset));
}

std::optional<Number> ParseLiteral(absl::string_view text, int sign) {
  const bool hex = absl::ConsumePrefix(&text, "0x") || absl::ConsumePrefix(&text, "0X");
  if (text.empty() || text.front() == '-') return std::nullopt;
  const char* const end = text.data() + text.size();
  if (hex) {
    uint64_t word = 0;
    const auto read = std::from_chars(text.data(), end, word, 16);
    if (read.ec == std::errc() && read.ptr == end) return Number::OfWhole(sign * Int128{word});
  }
  double real = 0;
  const auto read = std::from_chars(text.data(), end, real,
                                    hex ? std::chars_format::hex : std::chars_format::general);
  if (read.ec != std::errc() || read.ptr != end) return std::nullopt;
  Number number = Number::OfReal(sign * real);
  if (!hex) {
    number.whole = ParseDecimalWhole(text);
    if (number.whole) *number.whole *= sign;
  }
  return number;
}

}  // namespace

Number Number::OfReal(double real) {
  const FloatEnvironment environment;
  // Minus zero means what zero means, and so must give the same values.
  Number number{.real = real == 0 ? 0 : real};
  if (std::abs(real) <= 0x1p126 && static_cast<double>(static_cast<Int128>(real)) == real) {
    number.whole = static_cast<Int128>(real);
  }
  return number;
}

Number Number::OfDouble(double real) {
  return std::abs(real) > 0x1p63 ? Number{.real = real} : OfReal(real);
}

Number Number::OfWhole(Int128 whole) {
  const FloatEnvironment environment;
  return {.real = static_cast<double>(whole), .whole = whole};
}

absl::StatusOr<Number> ParseNumber(absl::string_view field, absl::string_view text) {
  const FloatEnvironment environment;
  absl::string_view body = text;
  const int sign = absl::ConsumePrefix(&body, "-") ? -1 : 1;
  if (sign > 0) absl::ConsumePrefix(&body, "+");
  const size_t caret = body.find('^');
  const std::optional<Number> number =
      caret == absl::string_view::npos ? ParseLiteral(body, sign) : ParsePower(body, caret, sign);
  if (!number) {
    return Invalid(field, "must be a number such as 12, 0.5, 1e-9 or 2^31-1, within the range of ",
                   "a double; got ", Quoted(text));
  }
  return *number;
}

std::string ToString(const Number& number) {
  return number.whole ? Decimal(*number.whole) : Shortest(number.real);
}

}  // namespace headwater::core
