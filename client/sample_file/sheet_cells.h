// How a sheet's cells are named, and what stands in its text for those that hold no data.
#pragma once

#include <cstddef>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"

namespace headwater::sample_file {

inline constexpr absl::string_view kDateCell = "(a date)";
// In the form of an error, so that it is refused wherever it would be read.
inline constexpr absl::string_view kTotalCell = "#TOTAL!";

// The column, from 1, that starts a name such as AB12; 0 if there is none.
inline size_t TakeColumnLetters(absl::string_view& name) {
  size_t column = 0;
  for (int letters = 0; letters < 4 && !name.empty() && absl::ascii_isalpha(name[0]); ++letters) {
    column = 26 * column + static_cast<size_t>(absl::ascii_toupper(name[0]) - 'A' + 1);
    name.remove_prefix(1);
  }
  return column;
}

inline std::string CellName(size_t column, size_t row) {
  std::string name = absl::StrCat(row);
  for (; column > 0; column = (column - 1) / 26) {
    name.insert(name.begin(), static_cast<char>('A' + (column - 1) % 26));
  }
  return name;
}

}  // namespace headwater::sample_file
