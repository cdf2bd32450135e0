#include "client/sample_file/layout.h"

#include <algorithm>
#include <map>
#include <span>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "client/sample_file/columns.h"
#include "client/sample_file/excerpt.h"
#include "client/sample_file/first_row.h"
#include "client/sample_file/times.h"
#include "core/base/status.h"

namespace headwater::sample_file {
namespace {

using Kind = Layout::Kind;

constexpr size_t kProbedCells = 1 << 20;

class LayoutFinder {
 public:
  LayoutFinder(RecordReader reader, const Dialect& dialect, Sample& sample)
      : dialect_(dialect), sample_(sample) {
    size_t cells = 0;
    for (Record row; rows_.size() < kProbedRows && cells < kProbedCells && reader.Next(row);) {
      cells += row.cells.size();
      rows_.push_back(std::move(row));
    }
  }

  absl::StatusOr<Layout> Find(const std::string& column) {
    std::vector<const Record*> numeric = RowsWithNumbers(dialect_.of_sheet);
    if (numeric.empty()) numeric = RowsWithNumbers(true);
    if (rows_.empty()) return core::Invalid(sample_.source, "is empty");
    if (numeric.empty()) {
      const Record& row = rows_[rows_.size() > 1 ? 1 : 0];
      return core::Invalid(
          At(row), Excerpt(row.text), " is not a number, and there is none ",
          rows_.size() < kProbedRows ? "in the file" : "near the start",
          std::ranges::any_of(row.cells, [](auto c) { return ParseClock(c).has_value(); })
              ? "; write times as h:mm:ss"
              : "");
    }
    Classify(std::span(numeric).subspan(numeric.size() > 20 ? numeric.size() / 2 : 0));

    const bool by_name = !column.empty() && column != "all" && Number(column) == std::nullopt;
    const auto names_it = [&](const Record& row) {
      return FindHeadingIn(HeadingsOf(row), column).has_value();
    };
    const auto header = by_name ? std::ranges::find_if(rows_, names_it) : rows_.end();
    if (header != rows_.end() && header < rows_.begin() + (numeric.back() - rows_.data())) {
      start_ = static_cast<size_t>(header - rows_.begin()) + 1;
      layout_.headings = HeadingsOf(*header);
    } else {
      HW_RETURN_IF_ERROR(FindStart());
      CheckFirstRow();
    }
    layout_.first_data_line = rows_[start_].line;
    const std::span<const Record> data = std::span(rows_).subspan(start_);
    FindRowNumbers(data, dialect_, layout_);
    // R leaves out the heading of its row names.
    if (!layout_.headings.empty() && layout_.headings.size() + 1 == layout_.width &&
        layout_.KindOf(0) != Kind::kNumbers) {
      layout_.headings.insert(layout_.headings.begin(), "");
    }
    if (!by_name && layout_.headings.size() < layout_.width) layout_.headings.clear();
    NotePreamble();
    HW_RETURN_IF_ERROR(ChooseColumns(data, dialect_, column, layout_, sample_));
    return std::move(layout_);
  }

 private:
  std::optional<Numeral> Number(absl::string_view cell) const {
    return ParseNumeral(cell, dialect_.decimal);
  }

  bool IsTime(absl::string_view cell) const {
    return ParseTime(cell, dialect_.decimal).has_value();
  }

  std::vector<const Record*> RowsWithNumbers(bool or_times) const {
    const auto counts = [&](auto cell) { return Number(cell) || (or_times && IsTime(cell)); };
    std::vector<const Record*> found;
    for (const Record& row : rows_) {
      if (!IsComment(row) && std::ranges::any_of(row.cells, counts)) found.push_back(&row);
    }
    return found;
  }

  std::string At(const Record& row) const {
    return absl::StrCat(sample_.source, ", line ", row.line);
  }

  // A column is text only if it has next to no numbers, so that bad values are refused, not
  // skipped.
  void Classify(std::span<const Record* const> body) {
    std::map<size_t, size_t> widths;
    for (const Record* row : body) ++widths[row->cells.size()];
    size_t most = 0;
    for (const auto& [width, count] : widths) {
      if (count > most || (count == most && width == body.back()->cells.size())) {
        layout_.width = width;
      }
      most = std::max(most, count);
    }
    layout_.kinds.resize(layout_.width);
    for (size_t column = 0; column < layout_.width; ++column) {
      size_t numbers = 0;
      size_t words = 0;
      size_t times = 0;  // Among the words.
      for (const Record* row : body) {
        const absl::string_view cell = row->Cell(column);
        const std::optional<Numeral> numeral = Number(cell);
        if (!cell.empty()) ++(numeral || IsMissingMarker(cell) ? numbers : words);
        times += IsTime(cell);
        layout_.has_fractions = layout_.has_fractions || (numeral && !numeral->whole);
      }
      if (numbers + words > 0) {
        layout_.kinds[column] = 10 * numbers < words ? Kind::kText : Kind::kNumbers;
      }
      if (2 * times > numbers + words) layout_.times.insert(column);
    }
    // In text, times beside numbers are most often their labels, and after a blank, part of a date.
    const bool beside_numbers = std::ranges::count(layout_.kinds, Kind::kNumbers) > 0;
    const bool after_blanks = dialect_.delimiter == kBlanks && layout_.times.size() < layout_.width;
    if (!dialect_.of_sheet && (beside_numbers || after_blanks)) return;
    for (const size_t column : layout_.times) layout_.kinds[column] = Kind::kNumbers;
  }

  bool IsData(const Record& row) const {
    bool any = false;
    for (size_t column = 0; column < row.cells.size(); ++column) {
      const absl::string_view cell = row.cells[column];
      if (cell.empty() || layout_.KindOf(column) == Kind::kText) continue;
      const bool may_be_time = dialect_.of_sheet || layout_.times.contains(column);
      if (!Number(cell) && !IsMissingMarker(cell) && !(may_be_time && IsTime(cell))) return false;
      any = true;
    }
    return any && !IsComment(row) && !IsPandasHeader(row);
  }

  // ",0,1,2": what pandas writes above columns with no names.
  bool IsPandasHeader(const Record& row) const {
    for (size_t column = 1; column < row.cells.size(); ++column) {
      if (row.cells[column] != absl::StrCat(column - 1)) return false;
    }
    return &row == rows_.data() && row.cells[0].empty() && layout_.KindOf(0) != Kind::kEmpty;
  }

  // A row that stops short of its numbers, or has words around a fraction, as in "about 0.5".
  bool IsFaultyData(const Record& row) const {
    if (IsComment(row)) return false;
    if (dialect_.delimiter != kBlanks && row.cells.size() < layout_.width) return true;
    const absl::string_view text = row.text;
    for (size_t at = 1; at + 1 < text.size(); ++at) {
      if (text[at] == dialect_.decimal && absl::ascii_isdigit(text[at - 1]) &&
          absl::ascii_isdigit(text[at + 1])) {
        return true;
      }
    }
    return false;
  }

  bool IsFullHeader(const Record& row) const {
    return row.cells.size() == layout_.width && !IsComment(row) && !IsFaultyData(row) &&
           (&row + 1)->line == row.line + 1;
  }

  absl::Status FindStart() {
    const auto first = std::ranges::find_if(rows_, [&](const Record& row) { return IsData(row); });
    // With no clean row, reading from the top reports the first fault.
    start_ = first == rows_.end() ? 0 : static_cast<size_t>(first - rows_.begin());
    if (start_ == 0) return absl::OkStatus();
    // Faulty rows under a header are data, to be refused, and do not make the header a title.
    size_t top = start_;
    while (top > 1 && IsFaultyData(rows_[top - 1])) --top;
    if (IsFullHeader(rows_[top - 1])) start_ = top;
    const Record& above = rows_[start_ - 1];
    layout_.headings = HeadingsOf(above);
    if (IsComment(above) || IsPandasHeader(above)) return absl::OkStatus();
    size_t numbers = 0;
    for (size_t column = 0; column < above.cells.size(); ++column) {
      const absl::string_view cell = above.cells[column];
      numbers +=
          layout_.KindOf(column) == Kind::kNumbers && (Number(cell) || IsBotchedNumber(cell));
    }
    // A title may well have a number among its words, as in "1000 draws from Excel".
    const bool is_prose = dialect_.delimiter == kBlanks && 2 * numbers < above.cells.size();
    if (numbers == 0 || is_prose || RoleOf(start_ - 1) == RowRole::kHeader) return absl::OkStatus();
    return core::Invalid(At(above), Excerpt(above.text),
                         " is not a number or a row of numbers, nor clearly a heading; correct it,"
                         " or pass over it with --skip-lines ",
                         above.line);
  }

  RowRole RoleOf(size_t row) const {
    const bool headed =
        row > 0 && rows_[row - 1].cells.size() >= layout_.width && !IsComment(rows_[row - 1]);
    return RoleOfFirstRow(std::span(rows_).subspan(row), headed, layout_, dialect_);
  }

  // Headings may be numbers too.
  void CheckFirstRow() {
    const Record& row = rows_[start_];
    const RowRole role = RoleOf(start_);
    if (role == RowRole::kHeader) {
      layout_.headings = HeadingsOf(row);
      ++start_;
    } else if (role == RowRole::kDoubtful) {
      sample_.notes.push_back(absl::StrCat("read line ", row.line, " as data: ", Excerpt(row.text),
                                           "; if it is a header, give --skip-lines ", row.line));
    }
  }

  std::vector<std::string> HeadingsOf(const Record& row) const {
    Record bare;
    const bool one_column = layout_.width == 1 && dialect_.delimiter == kBlanks;
    RecordReader(IsComment(row) ? row.text.substr(1) : row.text,
                 one_column ? kWholeLine : dialect_.delimiter)
        .Next(bare);
    std::vector<std::string> headings;
    headings.reserve(bare.cells.size());
    for (const absl::string_view cell : one_column || IsComment(row) ? bare.cells : row.cells) {
      headings.push_back(absl::StrReplaceAll(cell, {{"\"\"", "\""}, {"\n", " "}}));
    }
    return headings;
  }

  void NotePreamble() {
    const size_t titles = start_ - (layout_.headings.empty() ? 0 : 1);
    if (titles > 0) {
      sample_.notes.push_back(absl::StrCat(
          "passed over ",
          titles == 1 ? absl::StrCat("line ", rows_[0].line)
                      : absl::StrCat("lines ", rows_[0].line, " to ", rows_[titles - 1].line),
          " as a title: ", Excerpt(rows_[0].text)));
    }
    if (!layout_.headings.empty()) {
      sample_.notes.push_back(absl::StrCat("took line ", rows_[titles].line,
                                           " as the header: ", Excerpt(rows_[titles].text)));
    }
  }

  const Dialect dialect_;
  Sample& sample_;
  std::vector<Record> rows_;
  size_t start_ = 0;  // The first of the rows that is data.
  Layout layout_;
};

}  // namespace

std::string Layout::Describe(size_t column) const {
  const bool named = column < headings.size() && !headings[column].empty();
  return absl::StrCat("column ", column + 1,
                      named ? absl::StrCat(" (", Excerpt(headings[column]), ")") : "");
}

std::optional<Numeral> Layout::Parse(absl::string_view cell, size_t column, char decimal) const {
  return times.contains(column) ? ParseTime(cell, decimal) : ParseNumeral(cell, decimal);
}

bool IsComment(const Record& record) {
  if (absl::StartsWith(record.text, "```")) return true;
  const absl::string_view first = record.cells.front();
  // "#" alone may head the row numbers, and a run of them is a value that did not fit its column.
  return absl::StartsWith(record.text, "#") && !IsMissingMarker(first) &&
         (absl::StartsWith(record.text, "# ") ||
          first.find_first_not_of('#') != absl::string_view::npos);
}

bool MayBeCommentOrRow(const Record& record) {
  return IsComment(record) && record.text[0] == '#' && !absl::StartsWith(record.text, "# ");
}

absl::StatusOr<Layout> FindLayout(RecordReader reader, const Dialect& dialect,
                                  const std::string& column, Sample& sample) {
  return LayoutFinder(reader, dialect, sample).Find(column);
}

}  // namespace headwater::sample_file
