#include "client/sample_file/first_row.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/sample_file/sheet_cells.h"
#include "client/sample_file/times.h"

namespace headwater::sample_file {
namespace {

// A date or a time in any style.
bool IsStamp(absl::string_view cell) {
  return cell == kDateCell || (!cell.empty() && absl::ascii_isdigit(cell[0])) ||
         std::ranges::count_if(cell, absl::ascii_isdigit) >= 4;
}

bool NamesStamps(absl::string_view cell) {
  static constexpr std::array<absl::string_view, 12> kNames = {
      "date", "day",  "weekday",   "week",  "month", "year",
      "time", "hour", "timestamp", "datum", "fecha", "jour"};
  return std::ranges::any_of(kNames, [&](auto name) { return absl::EqualsIgnoreCase(cell, name); });
}

// As hours or years across the top of a table do.
bool RiseEvenly(const std::vector<double>& numbers) {
  if (numbers.size() < 3) return false;
  const double step = numbers[1] - numbers[0];
  const auto uneven = [step](double a, double b) { return b - a != step; };
  return step > 0 && std::ranges::adjacent_find(numbers, uneven) == numbers.end();
}

// "0" or "0,1,2", which pandas writes above columns with no names, over rows that are unlike it.
bool MayBeColumnNumbers(std::span<const Record> rows, const Layout& layout, char decimal) {
  const std::vector<absl::string_view>& cells = rows[0].cells;
  if (cells.size() != layout.width) return false;
  for (size_t column = 0; column < cells.size(); ++column) {
    if (cells[column] != absl::StrCat(column)) return false;
  }
  return std::ranges::none_of(rows.subspan(1), [&](const Record& row) {
    if (row.cells == cells) return true;
    const std::optional<Numeral> numeral = ParseNumeral(row.cells[0], decimal);
    return cells.size() == 1 && !layout.has_fractions && numeral && std::abs(numeral->value) <= 1;
  });
}

// What sets the first row apart.
struct RowContrast {
  RowContrast(std::span<const Record> rows, const Layout& layout, char decimal) {
    const std::span<const Record> below = rows.subspan(1);
    for (size_t column = 0; column < layout.width; ++column) {
      const absl::string_view cell = rows[0].Cell(column);
      const bool labels = layout.kinds[column] == Layout::Kind::kText;
      const std::optional<Numeral> numeral = ParseNumeral(cell, decimal);
      if (!labels && (numeral || ParseClock(cell))) {
        ++(numeral.has_value() == layout.times.contains(column) ? unlike : alike);
        if (numeral) numbers.push_back(numeral->value);
        whole = whole && (!numeral || numeral->whole);
      } else if (alike + unlike == 0 && !IsStamp(cell) && !IsMissingMarker(cell)) {
        const auto stamps = std::ranges::count_if(
            below, [&](const Record& row) { return IsStamp(row.Cell(column)); });
        const bool differs = 10 * stamps >= 9 * std::ssize(below);
        odd_corner = odd_corner || differs;
        over_dates = over_dates || (differs && labels);
        const auto repeats = [&](const Record& row) { return row.Cell(column) == cell; };
        named = named || (NamesStamps(cell) && std::ranges::none_of(below, repeats));
      }
    }
  }

  // Its numbers and times, by whether the column has that kind of cell.
  size_t alike = 0;
  size_t unlike = 0;
  std::vector<double> numbers;
  bool whole = true;
  // Of the cells to their left.
  bool odd_corner = false;  // A word or a blank over numbers or dates.
  bool over_dates = false;
  bool named = false;
};

}  // namespace

RowRole RoleOfFirstRow(std::span<const Record> rows, bool headed, const Layout& layout,
                       const Dialect& dialect) {
  if (rows.size() < 3) return RowRole::kData;
  const RowContrast row(rows, layout, dialect.decimal);
  const bool even = row.whole && RiseEvenly(row.numbers);
  // Between blanks, such a row may be a sentence of a title.
  const bool full = rows[0].cells.size() == layout.width;
  if (full && row.named && (even || (row.odd_corner && !headed))) return RowRole::kHeader;
  if (headed || !full) return RowRole::kData;
  // Alone on a line of text, 0:52 may be a slip for 0.52.
  if (row.unlike > 0 && row.alike == 0 && row.whole && (dialect.of_sheet || layout.width > 1)) {
    return RowRole::kHeader;
  }
  if ((row.odd_corner && even) || (row.over_dates && row.whole && dialect.of_sheet)) {
    return RowRole::kHeader;
  }
  const bool labelled = row.numbers.size() < layout.width;
  return row.over_dates || row.named || (even && labelled) ||
                 MayBeColumnNumbers(rows, layout, dialect.decimal)
             ? RowRole::kDoubtful
             : RowRole::kData;
}

}  // namespace headwater::sample_file
