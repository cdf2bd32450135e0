#include <algorithm>
#include <array>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "client/sample_file/decode.h"
#include "client/sample_file/excerpt.h"
#include "client/sample_file/formats.h"
#include "client/sample_file/layout.h"
#include "client/sample_file/numeral.h"
#include "client/sample_file/sheet_cells.h"
#include "client/sample_file/times.h"
#include "core/base/status.h"
#include "core/spec/spec.h"

namespace headwater::sample_file {
namespace {

bool IsSummaryLabel(absl::string_view cell) {
  static constexpr std::array<absl::string_view, 12> kLabels = {
      "total",   "totals", "grand total", "subtotal",   "sum",     "mean",
      "average", "avg",    "summe",       "mittelwert", "moyenne", "gesamt"};
  absl::ConsumeSuffix(&cell, ":");
  return std::ranges::any_of(kLabels,
                             [&](auto label) { return absl::EqualsIgnoreCase(cell, label); });
}

bool IsDigits(absl::string_view cell) {
  absl::ConsumePrefix(&cell, "-");
  return !cell.empty() && std::ranges::all_of(cell, absl::ascii_isdigit);
}

// Holds every row to the layout, and collects its numbers.
class TableReader {
 public:
  TableReader(const Dialect& dialect, const Layout& layout, const Request& request, Sample& sample)
      : dialect_(dialect), layout_(layout), request_(request), sample_(sample) {}

  absl::Status Read(RecordReader reader) {
    size_t comments = 0;
    size_t spanning = 0;
    size_t empty = 0;
    uint32_t next_line = layout_.first_data_line;
    while (sample_.values.size() < request_.most && reader.Next(row_)) {
      if (row_.line < layout_.first_data_line) continue;
      if (request_.every_row) HW_RETURN_IF_ERROR(CheckNoneLost(next_line));
      empty += row_.line - next_line;
      next_line = row_.last_line + 1;
      if (IsComment(row_)) {
        ++comments;
        continue;
      }
      spanning += row_.last_line > row_.line;
      HW_RETURN_IF_ERROR(CheckRow());
      HW_RETURN_IF_ERROR(layout_.chosen ? TakeChosen(*layout_.chosen) : TakeAll());
    }
    if (first_gap_ > 0 && request_.every_row) {
      row_.line = first_gap_;
      return Missing(layout_.chosen.value_or(0));
    }
    if (comments > 0) Note("comment lines passed over: ", comments);
    if (empty > 0) Note("empty rows passed over: ", empty);
    if (spanning > 0) Note("rows with a quoted cell of several lines: ", spanning);
    if (first_gap_ > 0) Note("the column ends before line ", first_gap_, ", where others go on");
    if (dialect_.decimal == ',') Note("read commas as decimal marks");
    sample_.step = std::pow(10.0, finest_place_);
    return absl::OkStatus();
  }

 private:
  template <typename... Parts>
  void Note(const Parts&... parts) {
    sample_.notes.push_back(absl::StrCat(parts...));
  }

  template <typename... Parts>
  absl::Status Refuse(const Parts&... reason) const {
    return core::Invalid(absl::StrCat(sample_.source, ", line ", row_.line), reason...);
  }

  absl::Status CheckNoneLost(uint32_t expected_line) {
    if (MayBeCommentOrRow(row_)) return Refuse(kCommentOrRow);
    if (layout_.width > 1 || row_.line == expected_line) return absl::OkStatus();
    row_.line = expected_line;
    return Missing(0);
  }

  absl::Status CheckRow() const {
    if (row_.unclosed_quote) return Refuse("a quote is never closed");
    const absl::string_view label = *std::ranges::find_if(row_.cells, &absl::string_view::size);
    if (IsSummaryLabel(label)) {
      return Refuse(Excerpt(label), " is not a number, and seems to start a summary row; remove",
                    " it, or stop before it with --count ", sample_.values.size());
    }
    if (dialect_.delimiter != ',' || dialect_.decimal_is_certain) return absl::OkStatus();
    const bool too_wide = layout_.has_fractions && row_.cells.size() > layout_.width;
    for (size_t column = 1; column < row_.cells.size(); ++column) {
      const absl::string_view left = row_.cells[column - 1];
      const absl::string_view right = row_.cells[column];
      const bool padded = layout_.headings.empty() && right.size() > 1 && right[0] == '0';
      if ((too_wide || padded) && !left.empty() && left.end() + 1 == right.begin() &&
          IsDigits(left) && IsDigits(right)) {
        return Refuse(Excerpt(absl::StrCat(left, ",", right)),
                      " is ambiguous: one number with a decimal comma, or two; correct it, or give"
                      " --decimal point for two");
      }
    }
    return absl::OkStatus();
  }

  absl::Status TakeChosen(size_t column) {
    const size_t width = std::max(layout_.width, layout_.headings.size());
    const size_t cells = row_.cells.size();
    // Between blanks, an empty cell would shift the others into its place.
    if (cells > width || (dialect_.delimiter == kBlanks && cells < layout_.width)) {
      return Refuse(Excerpt(row_.text), " has ", cells, " cells where the table has ",
                    cells > width ? width : layout_.width,
                    ", so it is not a number or a row of it");
    }
    if (row_.Cell(column).empty()) {
      if (first_gap_ == 0) first_gap_ = row_.line;
      return absl::OkStatus();
    }
    if (first_gap_ > 0) {
      row_.line = first_gap_;
      return Missing(column);
    }
    return Take(column);
  }

  absl::Status TakeAll() {
    const size_t before = sample_.values.size();
    for (size_t column = 0; column < row_.cells.size(); ++column) {
      const Layout::Kind kind = layout_.KindOf(column);
      if (sample_.values.size() == request_.most && !request_.rows) break;
      if (kind == Layout::Kind::kText) continue;
      if (!row_.cells[column].empty()) {
        HW_RETURN_IF_ERROR(Take(column));
      } else if (kind != Layout::Kind::kEmpty) {
        return Missing(column);
      }
    }
    if (!request_.rows) return absl::OkStatus();
    const size_t taken = sample_.values.size() - before;
    if (before == 0) sample_.width = taken;
    if (taken == sample_.width) return absl::OkStatus();
    return Refuse("has ", taken, " numbers where the first row has ", sample_.width);
  }

  absl::Status Missing(size_t column) const {
    return Refuse(layout_.Describe(column), " is empty; fill it in, or remove the row");
  }

  absl::Status Unreadable(absl::string_view cell, size_t column) const {
    const std::string place = dialect_.of_sheet   ? " in cell " + CellName(column + 1, row_.line)
                              : layout_.width > 1 ? " in " + layout_.Describe(column)
                                                  : "";
    if (dialect_.of_sheet && cell == kTotalCell) {
      return Refuse("the formula", place, " sums up its own column; remove it, or ",
                    sample_.values.empty()
                        ? absl::StrCat("pass over it with --skip-lines ", row_.line)
                        : absl::StrCat("stop before it with --count ", sample_.values.size()));
    }
    const bool times = layout_.times.contains(column);
    if (times ? ParseNumeral(cell, dialect_.decimal) : ParseTime(cell, dialect_.decimal)) {
      return Refuse(Excerpt(cell), place,
                    times ? " is a plain number among times" : " is a time among plain numbers",
                    "; write the whole column in one way");
    }
    const bool points = dialect_.decimal == '.';
    if (ParseNumeral(cell, points ? ',' : '.')) {
      return Refuse(Excerpt(cell), " has a ", points ? "comma" : "point",
                    ", but the decimal mark was taken to be a ", points ? "point" : "comma",
                    "; correct it, or give --decimal");
    }
    return Refuse(Excerpt(cell), place, " is not a ", IsMissingMarker(cell) ? "finite " : "",
                  "number", ParseClock(cell) ? "; write times as h:mm:ss" : "");
  }

  absl::Status Take(size_t column) {
    const std::string of_hex = DecimalOfHex(row_.cells[column]);
    const absl::string_view cell = of_hex.empty() ? row_.cells[column] : of_hex;
    const std::optional<Numeral> numeral = layout_.Parse(cell, column, dialect_.decimal);
    if (!numeral || (numeral->doubtful && !dialect_.decimal_is_certain)) {
      return Unreadable(cell, column);
    }
    if (sample_.values.size() == kMaxValues) return TooManyValues(sample_);
    if (numeral->whole && std::abs(numeral->value) >= 0x1p53 &&
        (request_.every_row || sample_.values.size() < core::kMaxSpecNumbers)) {
      sample_.large_integers[sample_.values.size()] = WholeDigits(cell);
    }
    finest_place_ = std::min(finest_place_, numeral->last_place);
    sample_.significant_digits = std::max(sample_.significant_digits, numeral->significant_digits);
    sample_.values.push_back(numeral->value);
    sample_.lines.push_back(row_.line);
    return absl::OkStatus();
  }

  const Dialect& dialect_;
  const Layout& layout_;
  const Request& request_;
  Sample& sample_;
  Record row_;
  int finest_place_ = 0;
  uint32_t first_gap_ = 0;
};

// A list as JSON or Python prints it.
void BlankOutBrackets(std::string& text) {
  const absl::string_view bare = absl::StripAsciiWhitespace(text);
  if (!absl::StartsWith(bare, "[") || !absl::EndsWith(bare, "]")) return;
  std::ranges::replace_if(
      text, [](char c) { return c == '[' || c == ']'; }, ' ');
}

}  // namespace

absl::Status ReadText(std::string bytes, const Request& request, Sample& sample) {
  Options options = request.options;
  const bool words = request.words && options.column != "all" &&
                     !std::ranges::all_of(options.column, absl::ascii_isdigit);
  HW_ASSIGN_OR_RETURN(std::string decoded,
                      DecodeText(std::move(bytes), options.encoding, words, sample));
  if (!words && !request.from_sheet) BlankOutBrackets(decoded);
  absl::string_view text = decoded;
  uint32_t line = 1;
  const auto skip_line = [&] {
    text.remove_prefix(text.find('\n') + 1);
    ++line;
  };
  while (line <= request.skipped_lines && !text.empty()) skip_line();
  // Excel's way to declare a delimiter.
  if (text.size() > 5 && absl::StartsWithIgnoreCase(text, "sep=") && text[5] == '\n') {
    if (options.delimiter.empty()) options.delimiter = text[4];
    skip_line();
  }
  if (words) return ReadWords(text, line, options, request.most, sample);
  Dialect dialect{'\t', SheetDecimal(options), !options.decimal.empty()};
  if (!request.from_sheet || dialect.decimal_is_certain) {
    HW_ASSIGN_OR_RETURN(dialect, FindDialect(text, line, options, sample.source));
  }
  dialect.of_sheet = request.from_sheet;
  const RecordReader reader(text, dialect.delimiter, line);
  const std::string column = request.rows && options.column.empty() ? "all" : options.column;
  HW_ASSIGN_OR_RETURN(const Layout layout, FindLayout(reader, dialect, column, sample));
  return TableReader(dialect, layout, request, sample).Read(reader);
}

}  // namespace headwater::sample_file
