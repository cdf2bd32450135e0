// One number as a person or a program wrote it.
#pragma once

#include <optional>
#include <string>

#include "absl/strings/string_view.h"

namespace headwater::sample_file {

struct Numeral {
  double value = 0;
  int last_place = 0;  // The power of ten of the last digit written.
  int significant_digits = 0;
  bool whole = false;  // Digits alone, with no decimal mark or exponent.
  // Such as 1,234 where the decimal mark is a point: the other mark would make it another number.
  bool doubtful = false;
};

// Reads a finite number with `decimal` as its mark. Takes groups of thousands, a percent sign,
// Fortran's D exponent and the guards that keep a spreadsheet's cell as text.
std::optional<Numeral> ParseNumeral(absl::string_view text, char decimal);

// The decimal digits of a word of up to 64 bits that is written as 0x1f; empty for other text.
std::string DecimalOfHex(absl::string_view text);

// The sign and digits of a whole number, which a double may not hold.
std::string WholeDigits(absl::string_view text);

// Whether this is how some tool writes a missing or impossible value, such as NA or #DIV/0!.
bool IsMissingMarker(absl::string_view text);

// Whether this is a number with a slip in it, such as 0.5.1, rather than a word.
bool IsBotchedNumber(absl::string_view text);

}  // namespace headwater::sample_file
