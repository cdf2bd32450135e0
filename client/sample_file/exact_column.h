// One value for each row of a table, for parameters and keys that go with its rows.
#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/base/integers.h"

namespace headwater::sample_file {

// Only in the one form that a program prints, so that different texts are different keys.
std::optional<core::Int128> PlainInteger(absl::string_view text);

// A `reference` is what follows the @ of "@agents.csv:rate;sheet=2", and `field` names it in
// refusals. A row with no value is refused with its line, even at the column's end. What was passed
// over or assumed is added to `notes`.

absl::StatusOr<std::vector<double>> ReadNumberColumn(absl::string_view field,
                                                     absl::string_view reference,
                                                     std::vector<std::string>& notes);

// Integers, from -2^63 to 2^64 - 1, if every cell is one, and otherwise the cells as words: 007 is
// a word. Words need a heading. Integers among which are fractions or NA are refused.
using KeyColumn = std::variant<std::vector<core::Int128>, std::vector<std::string>>;
absl::StatusOr<KeyColumn> ReadKeyColumn(absl::string_view field, absl::string_view reference,
                                        std::vector<std::string>& notes);

}  // namespace headwater::sample_file
