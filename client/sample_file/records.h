// Cuts text into rows of cells, with quotes as in RFC 4180.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/strings/string_view.h"

namespace headwater::sample_file {

inline constexpr char kBlanks = ' ';      // As a delimiter: any run of spaces and tabs.
inline constexpr char kWholeLine = '\n';  // As a delimiter: none.

struct Record {
  absl::string_view Cell(size_t column) const { return column < cells.size() ? cells[column] : ""; }

  uint32_t line = 0;
  uint32_t last_line = 0;  // Later than `line` if a quoted cell has line breaks.
  absl::string_view text;
  // Trimmed, without their quotes, and without the empty ones at the end.
  std::vector<absl::string_view> cells;
  bool unclosed_quote = false;
};

class RecordReader {
 public:
  // Every line of `text` ends with "\n", and the first is number `line`.
  RecordReader(absl::string_view text, char delimiter, uint32_t line = 1)
      : rest_(text), delimiter_(delimiter), line_(line) {}

  // Moves to the next row that is not empty. False at the end.
  bool Next(Record& record);

 private:
  absl::string_view TakeCell(Record& record);

  absl::string_view rest_;
  char delimiter_;
  uint32_t line_;
};

}  // namespace headwater::sample_file
