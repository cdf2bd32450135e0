#include "client/cli/row_arguments.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "client/cli/output.h"
#include "client/sample_file/exact_column.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/spec/spec.h"

namespace headwater::cli {
namespace {

struct NumberTable {
  std::vector<core::Number> numbers;  // Row after row.
  size_t width = 1;
};

template <typename Read>
auto ReadFileColumn(const Read& read, absl::string_view field, absl::string_view reference) {
  std::vector<std::string> notes;
  auto column = read(field, reference, notes);
  for (const std::string& note : notes) Note(note);
  return column;
}

absl::StatusOr<NumberTable> ReadTable(const std::string& parameter, absl::string_view text) {
  NumberTable table;
  if (absl::ConsumePrefix(&text, "@")) {
    HW_ASSIGN_OR_RETURN(const std::vector<double> reals,
                        ReadFileColumn(sample_file::ReadNumberColumn, "each", text));
    for (const double real : reals) table.numbers.push_back({.real = real});
    return table;
  }
  const auto spec = core::ParseSpec("each", absl::StrCat("each(column=", text, ")"));
  const auto* list =
      spec.ok() ? std::get_if<std::vector<core::Number>>(&spec->arguments[0].value) : nullptr;
  if (list == nullptr || spec->arguments.size() != 1) {
    return core::Invalid("each", parameter, " must be a list of numbers such as [1,2.5], equally ",
                         "long lists such as [[1,2],[3,4]], or @FILE:COLUMN; got ",
                         core::Quoted(text));
  }
  table.numbers = *list;
  const auto rows = static_cast<size_t>(std::ranges::count(text, '[') - 1);
  if (rows != 0) table.width = std::max<size_t>(list->size() / rows, 1);
  return table;
}

absl::Status JoinSideBySide(const std::string& parameter, const NumberTable& right,
                            NumberTable& left) {
  const size_t rows = left.numbers.size() / left.width;
  if (right.numbers.size() != rows * right.width) {
    return core::Invalid("each", "the columns of ", parameter, " must be equally long; got ", rows,
                         " and ", right.numbers.size() / right.width, " rows");
  }
  NumberTable joined{.width = left.width + right.width};
  for (size_t row = 0; row < rows; ++row) {
    for (const NumberTable* side : {&std::as_const(left), &right}) {
      std::copy_n(&side->numbers[row * side->width], side->width,
                  std::back_inserter(joined.numbers));
    }
  }
  left = std::move(joined);
  return absl::OkStatus();
}

// As in a file: 007 is a word, and 1.5 or 17.0 is a mistake.
absl::StatusOr<sample_file::KeyColumn> ReadKeyItems(const std::vector<absl::string_view>& items,
                                                    bool as_text) {
  std::vector<core::Int128> integers;
  std::vector<std::string> words;
  for (absl::string_view item : items) {
    item = absl::StripAsciiWhitespace(item);
    const absl::string_view digits = absl::StripPrefix(item, "-");
    const absl::StatusOr<core::Number> number = core::ParseNumber("key", item);
    const bool plain = !digits.empty() && std::ranges::all_of(digits, absl::ascii_isdigit);
    if (!as_text && (item.empty() || (number.ok() && !plain))) {
      return core::Invalid("key", "a part must be an integer in plain digits, or a word; got ",
                           core::Quoted(item));
    }
    words.emplace_back(item);
    if (const auto integer = sample_file::PlainInteger(item)) integers.push_back(*integer);
  }
  if (integers.size() == words.size()) return integers;
  return words;
}

// One word among integers would change the key of each of them, so that has to be asked for.
absl::StatusOr<KeyPart> ToKeyPart(const sample_file::KeyColumn& column, bool as_text) {
  if (const auto* words = std::get_if<std::vector<std::string>>(&column)) {
    const auto is_integer = [](const std::string& item) {
      return sample_file::PlainInteger(item).has_value();
    };
    const auto integer = std::ranges::find_if(*words, is_integer);
    const auto word = std::ranges::find_if_not(*words, is_integer);
    if (as_text || integer == words->end() || word == words->end()) return KeyPart(*words);
    return core::Invalid("key", "a part must be all integers or all words; got ", *integer, " and ",
                         core::Quoted(*word), ". Put text: before it to take all as words");
  }
  const auto& integers = std::get<std::vector<core::Int128>>(column);
  if (as_text) {
    std::vector<std::string> words(integers.size());
    std::ranges::transform(integers, words.begin(), core::Decimal);
    return KeyPart(words);
  }
  const auto all_within = [&](core::Int128 low, core::Int128 high) {
    return std::ranges::all_of(integers,
                               [=](core::Int128 one) { return one >= low && one <= high; });
  };
  if (all_within(INT64_MIN, INT64_MAX))
    return KeyPart(std::vector<int64_t>(integers.begin(), integers.end()));
  if (all_within(0, UINT64_MAX))
    return KeyPart(std::vector<uint64_t>(integers.begin(), integers.end()));
  return core::Invalid(
      "key", "a part's integers must all be from -2^63 to 2^63-1, or all from 0 to 2^64-1");
}

}  // namespace

absl::Status RowArguments::AddColumns(const std::vector<std::string>& arguments) {
  std::vector<std::pair<std::string, NumberTable>> tables;
  for (const std::string& argument : arguments) {
    const std::pair<std::string, std::string> sides =
        absl::StrSplit(argument, absl::MaxSplits('=', 1));
    if (sides.first.empty() || sides.second.empty()) {
      return core::Invalid("each", "must be PARAMETER=COLUMN, such as mean=[1,2.5] or ",
                           "mean=@agents.csv:rate; got ", core::Quoted(argument));
    }
    HW_ASSIGN_OR_RETURN(NumberTable table, ReadTable(sides.first, sides.second));
    const auto earlier =
        std::ranges::find(tables, sides.first, &decltype(tables)::value_type::first);
    if (earlier == tables.end()) {
      tables.emplace_back(sides.first, std::move(table));
    } else {
      HW_RETURN_IF_ERROR(JoinSideBySide(sides.first, table, earlier->second));
    }
  }
  for (const auto& [parameter, table] : tables) {
    const auto is_int64 = [](const core::Number& one) {
      return one.whole >= INT64_MIN && one.whole <= INT64_MAX;
    };
    if (std::ranges::all_of(table.numbers, is_int64)) {
      std::vector<int64_t>& values = integers_.emplace_back();
      for (const core::Number& one : table.numbers)
        values.push_back(static_cast<int64_t>(*one.whole));
      each_.emplace_back(parameter, values, table.width);
    } else {
      std::vector<double>& values = reals_.emplace_back();
      for (const core::Number& one : table.numbers) values.push_back(one.real);
      each_.emplace_back(parameter, values, table.width);
    }
  }
  return absl::OkStatus();
}

absl::Status RowArguments::AddKey(const std::vector<std::string>& parts) {
  for (absl::string_view part : parts) {
    const bool as_text = absl::ConsumePrefix(&part, "text:");
    const bool in_file = absl::ConsumePrefix(&part, "@");
    const bool listed = !in_file && absl::ConsumePrefix(&part, "[");
    if (listed && !absl::ConsumeSuffix(&part, "]"))
      return core::Invalid("key", "a list must end with ']'");
    std::vector<absl::string_view> items = {part};
    if (listed) items = absl::StrSplit(part, ',');
    if (listed && part.empty()) items.clear();
    HW_ASSIGN_OR_RETURN(const sample_file::KeyColumn column,
                        in_file ? ReadFileColumn(sample_file::ReadKeyColumn, "key", part)
                                : ReadKeyItems(items, as_text));
    HW_ASSIGN_OR_RETURN(KeyPart read, ToKeyPart(column, as_text));
    if ((in_file || listed) && keys_.value_or(1) == 1) keys_ = read.size();
    key_.push_back(std::move(read));
  }
  return absl::OkStatus();
}

std::optional<uint64_t> RowArguments::count() const {
  return each_.empty() ? keys_ : each_[0].rows();
}

}  // namespace headwater::cli
