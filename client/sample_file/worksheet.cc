#include "client/sample_file/worksheet.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "client/sample_file/numeral.h"
#include "client/sample_file/sheet_cells.h"
#include "client/sample_file/times.h"
#include "client/sample_file/totals.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace headwater::sample_file {
namespace {

constexpr size_t kLastSheetRow = 1 << 24;
constexpr size_t kLastSheetColumn = 1 << 14;
constexpr size_t kLongestSheetText = kMaxUnpackedBytes / 2;

// Quoted where it would otherwise be read as a quotation or a comment.
std::string AsTextCell(absl::string_view text) {
  std::string cell =
      absl::StrReplaceAll(text, {{"\t", " "}, {"\r", ""}, {"\n", " "}, {"\"", "\"\""}});
  const bool plain = !absl::StrContains(cell, '"') &&
                     (!absl::StartsWith(cell, "#") || absl::StartsWith(cell, "# "));
  return plain ? cell : absl::StrCat("\"", cell, "\"");
}

class WorksheetReader {
 public:
  WorksheetReader(const WorkbookTables& tables, char decimal, const std::string& source)
      : tables_(tables), decimal_(decimal), source_(source) {}

  absl::Status Open(const XmlTag& tag) {
    if (tag.name == "sheetData") in_cells_ = true;
    if (!in_cells_) return absl::OkStatus();
    if (tag.name == "row") return StartRow(tag);
    if (tag.name == "c") return StartCell(tag);
    if (tag.name == "f") {
      has_formula_ = true;
      shared_formula_ = std::string(tag.Attribute("si"));
    }
    if (tag.name == "rPh") phonetic_ = true;
    return absl::OkStatus();
  }

  absl::Status Close(absl::string_view name, absl::string_view text) {
    if (name == "sheetData") in_cells_ = false;
    if (!in_cells_) return absl::OkStatus();
    if (name == "rPh") phonetic_ = false;
    if (name == "f") formula_ = std::string(text);
    if (name == "v" || (name == "t" && !phonetic_)) absl::StrAppend(&value_, text);
    return name == "c" ? EndCell() : absl::OkStatus();
  }

  Worksheet Take() {
    totals_.Mark(sheet_.text);
    return std::move(sheet_);
  }

 private:
  absl::Status Damaged(absl::string_view why) const {
    return core::Invalid(absl::StrCat(source_, ", line ", row_), "is damaged: ", why);
  }

  absl::Status StartRow(const XmlTag& tag) {
    size_t row = row_ + 1;
    const absl::string_view number = tag.Attribute("r");
    if ((!number.empty() && !absl::SimpleAtoi(number, &row)) || row <= row_ ||
        row > kLastSheetRow) {
      return Damaged("its rows are out of order");
    }
    sheet_.text.append(row - std::max<size_t>(row_, 1), '\n');
    row_ = row;
    column_ = 0;
    written_column_ = 1;
    const absl::string_view hidden = tag.Attribute("hidden");
    if (hidden == "1" || hidden == "true") ++sheet_.hidden_rows;
    return absl::OkStatus();
  }

  absl::Status StartCell(const XmlTag& tag) {
    absl::string_view name = tag.Attribute("r");
    size_t column = TakeColumnLetters(name);
    if (column == 0) column = column_ + 1;
    if (column <= column_ || column > kLastSheetColumn)
      return Damaged("its cells are out of order");
    column_ = column;
    type_ = std::string(tag.Attribute("t"));
    if (!absl::SimpleAtoi(tag.Attribute("s"), &style_)) style_ = 0;
    value_.clear();
    has_formula_ = false;
    return absl::OkStatus();
  }

  absl::StatusOr<std::string> NumberCell() {
    double number = 0;
    if (!absl::SimpleAtod(value_, &number)) return Damaged("a number cannot be read");
    const CellFormat format =
        style_ < tables_.formats.size() ? tables_.formats[style_] : CellFormat::kNumber;
    if (format == CellFormat::kDate) return std::string(kDateCell);
    if (format == CellFormat::kTime) return TimeOfDays(number);
    std::string cell = value_;  // Digits alone may be more than a double holds.
    if (!std::ranges::all_of(cell, [](char c) { return absl::ascii_isdigit(c) || c == '-'; })) {
      cell = core::Shortest(number);  // Excel writes 0.1 with 17 digits.
    }
    std::ranges::replace(cell, '.', decimal_);
    return cell;
  }

  absl::StatusOr<std::string> Cell() {
    // A program wrote the formula, and no spreadsheet has worked it out since.
    if (value_.empty()) return has_formula_ && type_ != "str" ? "#UNSAVED!" : "";
    if (type_.empty() || type_ == "n") return NumberCell();
    if (type_ == "b") return value_ == "1" ? "TRUE" : "FALSE";
    if (type_ != "s") return AsTextCell(value_);
    size_t index = 0;
    if (!absl::SimpleAtoi(value_, &index) || index >= tables_.strings.size()) {
      return Damaged("a cell's text is missing");
    }
    return AsTextCell(tables_.strings[index]);
  }

  absl::Status EndCell() {
    HW_ASSIGN_OR_RETURN(const std::string cell, Cell());
    if (cell.empty()) return absl::OkStatus();
    if (column_ < written_column_) return Damaged("its cells are out of order");
    const auto is_number = [&] {
      return ParseNumeral(cell, decimal_) || ParseTime(cell, decimal_);
    };
    sheet_.has_numbers = sheet_.has_numbers || is_number();
    sheet_.text.append(column_ - written_column_, '\t');
    if (has_formula_ && is_number()) {
      totals_.Add({row_, column_, sheet_.text.size(), cell.size()}, formula_, shared_formula_);
    }
    sheet_.text.append(cell);
    written_column_ = column_;
    value_.clear();
    if (sheet_.text.size() <= kLongestSheetText) return absl::OkStatus();
    return core::Invalid(source_, "has more than the limit of ", kLongestSheetText >> 20,
                         " MiB of cells; save the sheet as CSV");
  }

  const WorkbookTables& tables_;
  const char decimal_;
  const std::string& source_;
  Worksheet sheet_;
  size_t row_ = 0;
  size_t column_ = 0;
  size_t written_column_ = 1;
  size_t style_ = 0;
  std::string type_;
  std::string value_;
  std::string formula_;
  std::string shared_formula_;
  TotalFinder totals_;
  bool in_cells_ = false;
  bool has_formula_ = false;
  bool phonetic_ = false;
};

}  // namespace

absl::StatusOr<Worksheet> ReadWorksheet(XmlArchive& archive, const std::string& part,
                                        const WorkbookTables& tables, char decimal,
                                        const std::string& source) {
  WorksheetReader reader(tables, decimal, source);
  HW_RETURN_IF_ERROR(archive.Visit(part, {[&](const XmlTag& tag) { return reader.Open(tag); },
                                          [&](absl::string_view name, absl::string_view text) {
                                            return reader.Close(name, text);
                                          }}));
  return reader.Take();
}

}  // namespace headwater::sample_file
