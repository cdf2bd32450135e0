#include "core/base/integers.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

namespace headwater::core {

std::string Decimal(Int128 value) {
  Uint128 rest = value < 0 ? -static_cast<Uint128>(value) : value;
  std::string text;
  do {
    text.push_back(static_cast<char>('0' + rest % 10));
    rest /= 10;
  } while (rest != 0);
  if (value < 0) text.push_back('-');
  std::reverse(text.begin(), text.end());
  return text;
}

std::string Readable(Int128 value) {
  for (int exponent = 20; exponent < 127; ++exponent) {
    const Int128 power = Int128{1} << exponent;
    if (value == power) return absl::StrCat("2^", exponent);
    if (value == power - 1) return absl::StrCat("2^", exponent, "-1");
    if (value == -power) return absl::StrCat("-2^", exponent);
  }
  return Decimal(value);
}

}  // namespace headwater::core
