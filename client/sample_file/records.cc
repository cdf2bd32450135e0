#include "client/sample_file/records.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "client/sample_file/sample_file.h"

namespace headwater::sample_file {

absl::string_view RecordReader::TakeCell(Record& record) {
  const auto is_padding = [&](char c) { return c == ' ' || (c == '\t' && delimiter_ != '\t'); };
  const auto ends_cell = [&](char c) {
    return c == '\n' || c == delimiter_ || (c == '\t' && delimiter_ == kBlanks);
  };
  size_t start = 0;
  while (start < rest_.size() && is_padding(rest_[start])) ++start;
  size_t end = start;
  size_t closing = 0;
  if (start < rest_.size() && rest_[start] == '"' && !record.unclosed_quote) {
    closing = rest_.find('"', start + 1);
    while (closing < rest_.size() - 1 && rest_[closing + 1] == '"') {
      closing = rest_.find('"', closing + 2);
    }
    if (closing == absl::string_view::npos) {
      record.unclosed_quote = true;
    } else {
      const auto breaks = std::ranges::count(rest_.substr(start, closing - start), '\n');
      line_ += static_cast<uint32_t>(breaks);
      end = closing;
    }
  }
  while (end < rest_.size() && !ends_cell(rest_[end])) ++end;
  absl::string_view cell = absl::StripTrailingAsciiWhitespace(rest_.substr(start, end - start));
  if (closing > start && closing == start + cell.size() - 1) {
    cell = absl::StripAsciiWhitespace(cell.substr(1, cell.size() - 2));
  }
  rest_.remove_prefix(end);
  return cell;
}

bool RecordReader::Next(Record& record) {
  while (!rest_.empty()) {
    const absl::string_view from = rest_;
    record.line = line_;
    record.cells.clear();
    record.unclosed_quote = false;
    size_t pending_empties = 0;
    for (bool more = true; more;) {
      const absl::string_view cell = TakeCell(record);
      if (cell.empty()) {
        ++pending_empties;
      } else if (record.cells.size() <= kMaxValues) {  // One more is enough for a refusal.
        record.cells.resize(std::min(record.cells.size() + pending_empties, kMaxValues));
        record.cells.push_back(cell);
        pending_empties = 0;
      }
      more = !rest_.empty() && rest_.front() != '\n';
      if (!rest_.empty()) rest_.remove_prefix(1);
    }
    record.last_line = line_++;
    record.text = absl::StripAsciiWhitespace(from.substr(0, from.size() - rest_.size()));
    if (!record.cells.empty()) return true;
  }
  return false;
}

}  // namespace headwater::sample_file
