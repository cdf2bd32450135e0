#include "client/sample_file/exact_column.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "absl/strings/ascii.h"
#include "client/sample_file/excerpt.h"
#include "client/sample_file/formats.h"
#include "client/sample_file/numeral.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/spec/spec.h"

namespace headwater::sample_file {
namespace {

std::optional<core::Int128> IntegerKey(absl::string_view cell) {
  const std::optional<core::Int128> key = PlainInteger(cell);
  return key >= INT64_MIN && key <= UINT64_MAX ? key : std::nullopt;
}

// From an array, or from a column that has no heading.
absl::StatusOr<KeyColumn> KeysOfNumbers(absl::string_view field, const Sample& sample) {
  std::vector<core::Int128> keys;
  for (const double value : sample.values) {
    const auto digits = sample.large_integers.find(keys.size());
    std::optional<core::Int128> key;
    if (digits != sample.large_integers.end()) key = IntegerKey(digits->second);
    if (value == std::trunc(value) && std::abs(value) < 0x1p53) key = static_cast<int64_t>(value);
    if (!key) {
      return core::Invalid(field, sample.Where(keys.size()), ": ", core::Shortest(value),
                           " is not an exact 64-bit integer");
    }
    keys.push_back(*key);
  }
  return keys;
}

// Such as 17.0, 1.2e+17 or NA: as a word it would change every other key of its column.
bool IsSpoiltInteger(const std::string& cell) {
  const std::optional<Numeral> numeral = ParseNumeral(cell, '.');
  return numeral ? !numeral->whole : IsMissingMarker(cell);
}

// Words are keys by their bytes, and some systems save a letter and its accent apart.
void NoteSeparateAccents(const Sample& sample, std::vector<std::string>& notes) {
  const auto found = std::ranges::find_if(sample.words, [](const std::string& word) {
    return word.find('\xCC') != std::string::npos;  // It starts U+0300 to U+033F.
  });
  if (found == sample.words.end()) return;
  notes.push_back(absl::StrCat(
      sample.Where(static_cast<size_t>(found - sample.words.begin())), ": ", Excerpt(*found),
      " has a combining accent, so it is another key than the same word with an accented letter"));
}

}  // namespace

std::optional<core::Int128> PlainInteger(absl::string_view text) {
  if (text.empty() || !absl::ascii_isdigit(text.back()) || absl::ascii_isalpha(text[0])) {
    return std::nullopt;
  }
  const absl::StatusOr<core::Number> number = core::ParseNumber("key", text);
  const bool plain = number.ok() && number->whole && core::Decimal(*number->whole) == text;
  return plain ? number->whole : std::nullopt;
}

absl::StatusOr<std::vector<double>> ReadNumberColumn(absl::string_view field,
                                                     absl::string_view reference,
                                                     std::vector<std::string>& notes) {
  HW_ASSIGN_OR_RETURN(Sample sample, ReadReference(field, reference, {.every_row = true}, &notes));
  return std::move(sample.values);
}

absl::StatusOr<KeyColumn> ReadKeyColumn(absl::string_view field, absl::string_view reference,
                                        std::vector<std::string>& notes) {
  HW_ASSIGN_OR_RETURN(Sample sample,
                      ReadReference(field, reference, {.every_row = true, .words = true}, &notes));
  if (sample.words.empty()) return KeysOfNumbers(field, sample);
  std::vector<core::Int128> keys;
  std::optional<size_t> spoilt;
  for (size_t index = 0; index < sample.words.size(); ++index) {
    const std::string& cell = sample.words[index];
    if (const std::optional<core::Int128> key = IntegerKey(cell)) {
      keys.push_back(*key);
    } else if (IsSpoiltInteger(cell)) {
      spoilt = spoilt.value_or(index);
    } else {
      if (std::ranges::any_of(sample.words,
                              [](const auto& word) { return IntegerKey(word).has_value(); })) {
        notes.push_back(absl::StrCat(sample.Where(index), ": ", Excerpt(cell),
                                     " is a word, so all keys of its column are words"));
      }
      NoteSeparateAccents(sample, notes);
      return std::move(sample.words);
    }
  }
  if (!spoilt) return keys;
  return core::Invalid(field, sample.Where(*spoilt), ": ", Excerpt(sample.words[*spoilt]),
                       " is neither a word nor an integer in plain digits");
}

}  // namespace headwater::sample_file
