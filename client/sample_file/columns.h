// Which of a table's columns to read.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "client/sample_file/layout.h"

namespace headwater::sample_file {

// An exact match wins over one that ignores case, and that over the same time in another form.
std::optional<size_t> FindHeadingIn(const std::vector<std::string>& headings,
                                    absl::string_view name);

// `rows` are the first of the data, of which there is at least one.
void FindRowNumbers(std::span<const Record> rows, const Dialect& dialect, Layout& layout);

// `column` is as in Options. Notes what is read and what is passed over.
absl::Status ChooseColumns(std::span<const Record> rows, const Dialect& dialect,
                           const std::string& column, Layout& layout, Sample& sample);

}  // namespace headwater::sample_file
