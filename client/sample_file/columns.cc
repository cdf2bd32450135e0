#include "client/sample_file/columns.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "client/sample_file/counter.h"
#include "client/sample_file/excerpt.h"
#include "client/sample_file/times.h"
#include "core/base/status.h"

namespace headwater::sample_file {
namespace {

using Kind = Layout::Kind;

constexpr size_t kListedColumns = 12;
// Chance puts this many values in order once in 10^18 times.
constexpr size_t kFewestInOrder = 20;

bool CountsRows(std::span<const Record> rows, const Dialect& dialect, const Layout& layout,
                size_t column) {
  size_t count = 0;
  double last = 0;
  for (const Record& row : rows) {
    const std::optional<Numeral> numeral = layout.Parse(row.Cell(column), column, dialect.decimal);
    if (!numeral) continue;
    if (numeral->value != (count++ > 0 ? last + 1 : std::floor(numeral->value))) return false;
    last = numeral->value;
  }
  const bool unnamed = column == 0 && !layout.headings.empty() && layout.headings[0].empty();
  return count >= (unnamed ? 1 : kFewestRowNumbers);
}

class ColumnChooser {
 public:
  ColumnChooser(std::span<const Record> rows, const Dialect& dialect, Layout& layout,
                Sample& sample)
      : rows_(rows), dialect_(dialect), layout_(layout), sample_(sample) {}

  absl::Status Run(const std::string& column) {
    HW_RETURN_IF_ERROR(column.empty() ? ChooseUnaided() : Choose(column));
    if (!layout_.chosen) {
      NoteLabels();
    } else if (layout_.width > 1 || layout_.headings.size() > 1) {
      const char* others = layout_.times.size() > layout_.times.count(*layout_.chosen)
                               ? ""
                               : "; the others hold labels or row numbers";
      sample_.notes.push_back(
          absl::StrCat("read ", layout_.Describe(*layout_.chosen), column.empty() ? others : ""));
    }
    NoteTimes(column.empty() || !layout_.chosen);
    return absl::OkStatus();
  }

 private:
  std::string FirstRow() const { return absl::StrCat(sample_.source, ", line ", rows_[0].line); }

  void NoteTimes(bool unasked) {
    size_t listed = 0;
    for (const size_t column : layout_.times) {
      if (layout_.chosen ? column == layout_.chosen : layout_.kinds[column] != Kind::kText) {
        if (listed++ >= kListedColumns) continue;
        sample_.notes.push_back(
            absl::StrCat("the times in column ", column + 1, " count as seconds"));
      } else if (unasked && column < kListedColumns) {
        sample_.notes.push_back(absl::StrCat("passed over the times in ", layout_.Describe(column),
                                             "; to read them as seconds, give --column ",
                                             column + 1));
      }
    }
  }

  std::vector<double> NumbersIn(size_t column) const {
    std::vector<double> numbers;
    for (const Record& row : rows_) {
      if (const std::optional<Numeral> numeral =
              layout_.Parse(row.Cell(column), column, dialect_.decimal))
        numbers.push_back(numeral->value);
    }
    return numbers;
  }

  // Of the columns that would be read, those that hold no measurements are refused where the table
  // has others, and noted where it has none.
  absl::Status CheckCounters() {
    std::vector<size_t> counters;
    for (size_t column = 0; column < layout_.width; ++column) {
      if (layout_.kinds[column] != Kind::kNumbers) continue;
      const std::vector<double> numbers = NumbersIn(column);
      if (IsCounter(numbers)) {
        counters.push_back(column);
      } else if (layout_.width > 1 && column < kListedColumns && numbers.size() >= kFewestInOrder &&
                 numbers.front() < numbers.back() && std::ranges::is_sorted(numbers)) {
        sample_.notes.push_back(
            absl::StrCat(layout_.Describe(column), " only rises, as row numbers and clocks do"));
      }
    }
    if (counters.empty()) return absl::OkStatus();
    const std::string finding =
        layout_.Describe(counters[0]) + " moves in even steps, as row numbers do";
    if (counters.size() + std::ranges::count(layout_.kinds, Kind::kEmpty) == layout_.width) {
      sample_.notes.push_back(finding);
      return absl::OkStatus();
    }
    return core::Invalid(FirstRow(), "is ambiguous: ", finding,
                         "; choose with --column: ", ListColumns());
  }

  void NoteLabels() {
    if (!layout_.headings.empty() && layout_.headings[0].empty() &&
        layout_.KindOf(0) == Kind::kRowNumbers) {
      layout_.kinds[0] = Kind::kText;
    }
    for (size_t column = 0; column < std::min(layout_.width, kListedColumns); ++column) {
      if (layout_.kinds[column] != Kind::kText || layout_.times.contains(column)) continue;
      sample_.notes.push_back(absl::StrCat("passed over the labels in ", layout_.Describe(column)));
    }
  }

  std::string ListColumns() const {
    std::string list;
    for (size_t column = 0; column < std::min(layout_.width, kListedColumns); ++column) {
      absl::StrAppend(&list, column > 0 ? ", " : "", layout_.Describe(column));
    }
    return layout_.width > kListedColumns ? list + " and more" : list;
  }

  absl::Status Choose(const std::string& column) {
    if (column == "all") return absl::OkStatus();
    layout_.chosen = FindHeadingIn(layout_.headings, column);
    if (layout_.chosen &&
        std::ranges::count(layout_.headings, layout_.headings[*layout_.chosen]) > 1) {
      return core::Invalid("column", sample_.source, " has several headed ", Excerpt(column),
                           "; give a number: ", ListColumns());
    }
    size_t number = 0;
    if (!layout_.chosen && absl::SimpleAtoi(column, &number) && number >= 1 &&
        number <= std::max(layout_.width, layout_.headings.size())) {
      layout_.chosen = number - 1;
    }
    if (layout_.chosen) return absl::OkStatus();
    return core::Invalid("column", sample_.source, " has no column ", Excerpt(column), "; it has ",
                         ListColumns(),
                         std::ranges::all_of(column, absl::ascii_isascii)
                             ? ""
                             : "; if these look wrong, give --encoding");
  }

  absl::Status ChooseUnaided() {
    const auto count = [&](Kind kind) { return std::ranges::count(layout_.kinds, kind); };
    const bool one_unit =
        layout_.times.empty() || std::ssize(layout_.times) == count(Kind::kNumbers);
    const bool is_plain =
        one_unit && layout_.headings.empty() && count(Kind::kText) + count(Kind::kRowNumbers) == 0;
    if (is_plain) {
      if (count(Kind::kNumbers) > 1) {
        sample_.notes.emplace_back("read several values a line, from left to right");
      }
      return CheckCounters();
    }
    if (count(Kind::kNumbers) != 1) {
      return core::Invalid(FirstRow(), "is ambiguous: it has ", ListColumns(),
                           "; choose one with --column, or read all with --column all");
    }
    layout_.chosen = std::ranges::find(layout_.kinds, Kind::kNumbers) - layout_.kinds.begin();
    return CheckCounters();
  }

  const std::span<const Record> rows_;
  const Dialect& dialect_;
  Layout& layout_;
  Sample& sample_;
};

}  // namespace

std::optional<size_t> FindHeadingIn(const std::vector<std::string>& headings,
                                    absl::string_view name) {
  auto found = std::ranges::find(headings, name);
  if (found == headings.end()) {
    found = std::ranges::find_if(
        headings, [&](const std::string& text) { return absl::EqualsIgnoreCase(text, name); });
  }
  if (const std::optional<double> time = ParseClock(name); time && found == headings.end()) {
    found = std::ranges::find(headings, time, ParseClock);
  }
  if (found == headings.end()) return std::nullopt;
  return static_cast<size_t>(found - headings.begin());
}

void FindRowNumbers(std::span<const Record> rows, const Dialect& dialect, Layout& layout) {
  if (std::ranges::count(layout.kinds, Kind::kNumbers) < 2) return;
  for (size_t column = 0; column < layout.width; ++column) {
    if (layout.kinds[column] != Kind::kNumbers || !CountsRows(rows, dialect, layout, column))
      continue;
    layout.kinds[column] = Kind::kRowNumbers;
    return;
  }
}

absl::Status ChooseColumns(std::span<const Record> rows, const Dialect& dialect,
                           const std::string& column, Layout& layout, Sample& sample) {
  return ColumnChooser(rows, dialect, layout, sample).Run(column);
}

}  // namespace headwater::sample_file
