// A named column as it is written, whatever its cells hold.
#include <algorithm>
#include <optional>

#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "client/sample_file/excerpt.h"
#include "client/sample_file/formats.h"
#include "client/sample_file/layout.h"
#include "core/base/status.h"

namespace headwater::sample_file {
namespace {

struct WordsHeader {
  RecordReader rest;
  Record row;
  char delimiter;
};

// The delimiter is the one that makes a cell of the heading.
std::optional<WordsHeader> FindHeading(absl::string_view text, uint32_t line,
                                       const Options& options) {
  for (const char delimiter : DelimitersAllowed(options)) {
    WordsHeader header{RecordReader(text, delimiter, line), {}, delimiter};
    for (size_t rows = 0; rows < kProbedRows && header.rest.Next(header.row); ++rows) {
      const bool splits =
          header.row.cells.size() > 1 || delimiter == kWholeLine || !options.delimiter.empty();
      if (splits && std::ranges::any_of(header.row.cells, [&](absl::string_view cell) {
            return absl::EqualsIgnoreCase(cell, options.column);
          })) {
        return header;
      }
    }
  }
  return std::nullopt;
}

}  // namespace

absl::Status ReadWords(absl::string_view text, uint32_t line, const Options& options, size_t most,
                       Sample& sample) {
  std::optional<WordsHeader> header = FindHeading(text, line, options);
  if (!header)
    return core::Invalid("column", sample.source, " has no column ", Excerpt(options.column));
  const std::vector<absl::string_view>& headings = header->row.cells;
  auto found = std::ranges::find(headings, options.column);
  if (found == headings.end()) {
    found = std::ranges::find_if(
        headings, [&](auto cell) { return absl::EqualsIgnoreCase(cell, options.column); });
  }
  if (std::ranges::count(headings, *found) > 1) {
    return core::Invalid("column", sample.source, " has several headed ", Excerpt(*found));
  }
  const auto column = static_cast<size_t>(found - headings.begin());
  sample.notes.push_back(absl::StrCat("read column ", column + 1, " (", Excerpt(*found), ")"));
  const size_t width = headings.size();
  uint32_t next_line = header->row.last_line + 1;
  for (Record row; sample.words.size() < most && header->rest.Next(row);
       next_line = row.last_line + 1) {
    const auto refuse = [&](uint32_t at, const auto&... why) {
      return core::Invalid(absl::StrCat(sample.source, ", line ", at), why...);
    };
    if (width == 1 && row.line > next_line)
      return refuse(next_line, "is empty; fill it in, or remove it");
    if (MayBeCommentOrRow(row)) return refuse(row.line, kCommentOrRow);
    if (IsComment(row)) continue;
    if (row.unclosed_quote) return refuse(row.line, "a quote is never closed");
    if (row.cells.size() > width || (header->delimiter == kBlanks && row.cells.size() < width)) {
      return refuse(row.line, "has ", row.cells.size(), " cells where the header has ", width);
    }
    if (row.Cell(column).empty()) {
      return refuse(row.line, "column ", Excerpt(*found),
                    " is empty; fill it in, or remove the row");
    }
    if (sample.words.size() == kMaxValues) return TooManyValues(sample);
    sample.words.push_back(absl::StrReplaceAll(row.Cell(column), {{"\"\"", "\""}}));
    sample.lines.push_back(row.line);
  }
  return absl::OkStatus();
}

}  // namespace headwater::sample_file
