#include "client/sample_file/dialect.h"

#include <algorithm>
#include <array>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "client/sample_file/excerpt.h"
#include "client/sample_file/numeral.h"
#include "client/sample_file/records.h"
#include "core/base/status.h"

namespace headwater::sample_file {
namespace {

constexpr size_t kProbedLineBytes = 4096;

struct NamedMark {
  absl::string_view name;
  char mark;
};

// In order of preference among readings that give the same numbers.
constexpr std::array<NamedMark, 6> kDelimiters = {{{"tab", '\t'},
                                                   {"semicolon", ';'},
                                                   {"bar", '|'},
                                                   {"comma", ','},
                                                   {"space", kBlanks},
                                                   {"none", kWholeLine}}};
constexpr std::array<NamedMark, 2> kDecimals = {{{"point", '.'}, {"comma", ','}}};

bool IsChosen(const NamedMark& named, absl::string_view option) {
  return option.empty() || option == named.name || option == absl::string_view(&named.mark, 1);
}

struct ProbedLine {
  uint32_t number = 0;
  absl::string_view text;
};

bool HasWords(absl::string_view text) {
  return std::ranges::any_of(text, [](char c) {
    return !absl::ascii_isascii(c) || (absl::ascii_isalpha(c) && !absl::StrContains("eEdD", c));
  });
}

bool IsDelimited(absl::string_view line) {
  line = absl::StripAsciiWhitespace(line);
  return line.find_first_of("\t;|") != absl::string_view::npos || absl::StrContains(line, ", ");
}

// Lines that are most likely data, and the line that would be their header.
struct Probe {
  Probe(absl::string_view text, uint32_t line) {
    std::vector<ProbedLine> with_digits;
    for (const absl::string_view whole : absl::StrSplit(text, '\n')) {
      const ProbedLine probed{line++, whole.substr(0, kProbedLineBytes)};
      const bool has_digits = std::ranges::any_of(probed.text, absl::ascii_isdigit);
      if (has_digits) with_digits.push_back(probed);
      if (has_digits && !HasWords(probed.text)) {
        body.push_back(probed);
      } else if (body.empty() && std::ranges::any_of(probed.text, absl::ascii_isalpha)) {
        header = probed.text;
      }
      if (with_digits.size() == kProbedRows) break;
    }
    if (2 * body.size() < with_digits.size() && (body.empty() || with_digits.size() > 20)) {
      // The rows have labels, so titles can be told from them only by coming first.
      body.assign(with_digits.begin() + std::ssize(with_digits) / 2, with_digits.end());
      header = {};
    }
  }

  // A tab at the edge of a row is padding, unless the header has columns for it to separate.
  bool Shows(char mark) const {
    const bool in_header = absl::StrContains(absl::StripAsciiWhitespace(header), mark);
    return std::ranges::any_of(body, [&](const ProbedLine& line) {
      return absl::StrContains(in_header ? line.text : absl::StripAsciiWhitespace(line.text), mark);
    });
  }

  std::vector<ProbedLine> body;
  absl::string_view header;
};

// What one dialect makes of the probe.
struct Interpretation {
  Interpretation(const Probe& probe, NamedMark delimiter, NamedMark decimal)
      : delimiter(delimiter), decimal(decimal) {
    Record record;
    for (const ProbedLine& line : probe.body) {
      std::vector<double>& row = rows.emplace_back();
      if (!RecordReader(line.text, delimiter.mark).Next(record)) continue;
      // Blanks within the labels of a delimited file separate nothing.
      if (delimiter.mark == kBlanks && HasWords(line.text) && IsDelimited(line.text)) continue;
      width = std::max(width, record.cells.size());
      for (const absl::string_view cell : record.cells) Take(cell, row);
      zero_starts += record.cells.size() > 1 && record.cells.front() == "0";
    }
    if (!RecordReader(probe.header, delimiter.mark).Next(record)) return;
    // Records leave out the empty cells at their ends, which the header still names.
    const absl::string_view first = probe.body.empty() ? "" : probe.body.front().text;
    const size_t last = first.find_last_not_of(" \r\n");
    const bool ends_empty = last != absl::string_view::npos && first[last] == delimiter.mark;
    if (ends_empty) width = std::max(width, record.cells.size());
    matches_header = record.cells.size() == width;
  }

  void Take(absl::string_view cell, std::vector<double>& row) {
    const std::optional<Numeral> numeral = ParseNumeral(cell, decimal.mark);
    if (!numeral) return;
    row.push_back(numeral->value);
    digits += static_cast<size_t>(std::ranges::count_if(cell, absl::ascii_isdigit));
    uses_mark = uses_mark || absl::StrContains(cell, decimal.mark);
    has_doubtful = has_doubtful || numeral->doubtful;
    has_both_marks =
        has_both_marks || (absl::StrContains(cell, '.') && absl::StrContains(cell, ','));
    has_padded_whole = has_padded_whole || (row.size() > 1 && cell.size() > 1 && cell[0] == '0' &&
                                            absl::ascii_isdigit(cell[1]));
  }

  // As when 0,05 is cut in two at its comma.
  bool SplitsFractions() const {
    const bool zeros = zero_starts > 2 && 4 * zero_starts > 3 * rows.size();
    return delimiter.mark == ',' &&
           (matches_header ? has_padded_whole && zeros : has_padded_whole || zeros);
  }

  std::string Flags() const {
    return absl::StrCat("--delimiter ", delimiter.name, " --decimal ", decimal.name);
  }

  NamedMark delimiter;
  NamedMark decimal;
  std::vector<std::vector<double>> rows;
  size_t digits = 0;  // In the cells that are numbers: the measure of how well the dialect fits.
  size_t width = 0;
  bool matches_header = false;
  bool uses_mark = false;
  bool has_doubtful = false;
  bool has_both_marks = false;
  bool has_padded_whole = false;
  size_t zero_starts = 0;
};

// Keeps those that pass, unless none does.
template <typename Test>
void Prefer(std::vector<Interpretation>& readings, Test passes) {
  if (std::ranges::any_of(readings, passes)) {
    std::erase_if(readings, [&](const Interpretation& reading) { return !passes(reading); });
  }
}

}  // namespace

std::string DelimitersAllowed(const Options& options) {
  std::string marks;
  for (const NamedMark& delimiter : kDelimiters) {
    if (IsChosen(delimiter, options.delimiter)) marks += delimiter.mark;
  }
  std::stable_partition(marks.begin(), marks.end(), [](char mark) { return mark != kBlanks; });
  return marks;
}

absl::StatusOr<Dialect> FindDialect(absl::string_view text, uint32_t first_line,
                                    const Options& options, absl::string_view source) {
  const auto is_decimal = [&](const NamedMark& mark) { return IsChosen(mark, options.decimal); };
  if (!std::ranges::any_of(kDecimals, is_decimal)) {
    return core::Invalid("decimal", "must be point or comma; got ", Excerpt(options.decimal));
  }
  const Probe probe(text, first_line);
  std::vector<Interpretation> readings;
  size_t most_digits = 0;
  for (const NamedMark& delimiter : kDelimiters) {
    const bool may_be_absent = delimiter.mark == kBlanks || delimiter.mark == kWholeLine;
    if (!IsChosen(delimiter, options.delimiter)) continue;
    if (options.delimiter.empty() && !may_be_absent && !probe.Shows(delimiter.mark)) continue;
    for (const NamedMark& decimal : kDecimals) {
      if (!is_decimal(decimal)) continue;
      most_digits = std::max(most_digits, readings.emplace_back(probe, delimiter, decimal).digits);
    }
  }
  if (readings.empty()) {
    return core::Invalid("delimiter", "must be comma, semicolon, tab, bar, space or none; got ",
                         Excerpt(options.delimiter));
  }

  // One stray point among decimal commas must not turn every number into two.
  const bool commas_lead = std::ranges::all_of(readings, [&](const auto& reading) {
    return reading.digits < most_digits || reading.delimiter.mark == ',';
  });
  Prefer(readings, [&](const auto& reading) {
    return reading.digits == most_digits ||
           (commas_lead && reading.delimiter.mark != ',' && reading.decimal.mark == ',' &&
            reading.uses_mark && 4 * reading.digits >= 3 * most_digits);
  });
  Prefer(readings, [](const auto& reading) { return !reading.SplitsFractions(); });
  if (!options.decimal.empty()) {  // Whoever names the mark expects to find it.
    Prefer(readings,
           [](const auto& reading) { return reading.delimiter.mark != reading.decimal.mark; });
  }
  // 1.234 is a decimal, except where semicolons point to a country that writes thousands so.
  Prefer(readings, [](const auto& reading) {
    return reading.decimal.mark == '.' || !reading.has_doubtful || reading.uses_mark ||
           reading.delimiter.mark == ';';
  });
  Prefer(readings, [](const auto& reading) { return reading.matches_header; });
  // Any header is one cell when nothing splits it, so a match of several says more.
  Prefer(readings, [](const auto& reading) { return reading.matches_header && reading.width > 1; });

  const Interpretation& best = readings.front();
  for (const Interpretation& rival : readings) {
    const auto row = std::ranges::mismatch(best.rows, rival.rows).in1;
    if (row == best.rows.end()) continue;
    const ProbedLine& line = probe.body[static_cast<size_t>(row - best.rows.begin())];
    return core::Invalid(absl::StrCat(source, ", line ", line.number), Excerpt(line.text),
                         " is ambiguous: it reads as different numbers with `", best.Flags(),
                         "` and with `", rival.Flags(), "`; give one of these");
  }
  return Dialect{best.delimiter.mark, best.decimal.mark,
                 !options.decimal.empty() || best.has_both_marks};
}

}  // namespace headwater::sample_file
