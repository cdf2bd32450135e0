// Works out what separates a file's values, and which decimal mark they have.
#pragma once

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "client/sample_file/sample_file.h"

namespace headwater::sample_file {

// A file's layout is judged on this many rows from its start. All rows are then held to it.
inline constexpr size_t kProbedRows = 400;

struct Dialect {
  char delimiter = ' ';
  char decimal = '.';
  // The user has named the mark, or some number has both marks, so that 1,234 is not in doubt.
  bool decimal_is_certain = false;
  bool of_sheet = false;
};

// The one that the options name, or all, with blanks last.
std::string DelimitersAllowed(const Options& options);

// Refuses a file with two readings that give different numbers and nothing to choose between them.
absl::StatusOr<Dialect> FindDialect(absl::string_view text, uint32_t first_line,
                                    const Options& options, absl::string_view source);

}  // namespace headwater::sample_file
