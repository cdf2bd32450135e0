// Finds where a table's numbers start, what its columns are called, and which of them to read.
#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/sample_file/dialect.h"
#include "client/sample_file/numeral.h"
#include "client/sample_file/records.h"

namespace headwater::sample_file {

struct Layout {
  enum class Kind : uint8_t { kEmpty, kText, kNumbers, kRowNumbers };

  Kind KindOf(size_t column) const { return column < kinds.size() ? kinds[column] : Kind::kEmpty; }
  // "column 2 ('price')".
  std::string Describe(size_t column) const;
  // A cell's number, or its seconds in a column of times.
  std::optional<Numeral> Parse(absl::string_view cell, size_t column, char decimal) const;

  uint32_t first_data_line = 0;
  size_t width = 0;  // Of most rows.
  std::vector<Kind> kinds;
  std::set<size_t> times;  // The columns of h:mm:ss. Those that count as labels are of kind kText.
  std::vector<std::string> headings;  // Empty if there is no header.
  std::optional<size_t> chosen;       // Otherwise all are read, but for those of kind kText.
  bool has_fractions = false;
};

// A line such as "# comment", as opposed to "#N/A", or the fence of a block pasted from Markdown.
bool IsComment(const Record& record);
// Such as "#17,0.5", which may have been commented out or may be the row of ticket 17.
bool MayBeCommentOrRow(const Record& record);
inline constexpr absl::string_view kCommentOrRow =
    "may be a comment or a row; put a space after the #, or quotes around the cell";

// `column` is as in Options. Adds notes on what is passed over.
absl::StatusOr<Layout> FindLayout(RecordReader reader, const Dialect& dialect,
                                  const std::string& column, Sample& sample);

}  // namespace headwater::sample_file
