// Reads numbers from files as people and other tools save them. Nothing is dropped silently: what
// is passed over is in the notes, and what is wrong or ambiguous is refused with its line.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace headwater::sample_file {

inline constexpr size_t kMaxValues = size_t{1} << 25;
inline constexpr size_t kMaxBytes = size_t{1} << 30;

// Little-endian. The last two are random words, which are scaled into (0, 1).
inline constexpr absl::string_view kRawFormatNames =
    "float64, float32, int64, int32, uint64, uint32, bits64 or bits32";

// As on the command line. An empty field is worked out from the file, where that is certain.
struct Options {
  std::string format = {};     // text, xlsx, npy, raw, or one of kRawFormatNames.
  std::string column = {};     // A heading, a number from 1, or "all" for every number in order.
  std::string encoding = {};   // A name that iconv knows.
  std::string delimiter = {};  // comma, semicolon, tab, bar, space or none.
  std::string decimal = {};    // point or comma.
  std::string skip = {};       // Lines to pass over at the start.
  std::string count = {};      // Stop after this many values, for an endless pipe.
  std::string sheet = {};      // Of a workbook: a name, or a number from 1.
};

struct Sample {
  // "data.csv, line 12", or "data.npy, value 7" where there are no lines.
  std::string Where(size_t index) const;

  std::string source;          // The path, or "standard input".
  std::vector<double> values;  // Finite, and at least one.
  size_t width = 1;            // Values a row, from ReadRows.
  // How finely the values were written: the place of the last digit of the finest, the most
  // significant digits in any (both 0 in a binary file), and whether they were float32.
  double step = 0;
  int significant_digits = 0;
  bool float32 = false;
  // What was passed over or assumed, to be shown to the user.
  std::vector<std::string> notes;
  // The digits of integers that a double may not hold, by index, among as many as a spec can have.
  std::map<size_t, std::string> large_integers;
  std::vector<std::string> words;  // In place of the values, for a column of keys.
  std::vector<uint32_t> lines;     // Of each value; empty for a binary file.
};

// One column, or all numbers in reading order where the file has no headings. "-" is standard
// input.
absl::StatusOr<Sample> ReadColumn(const std::string& path, const Options& options = {});

// Rows of equal width, row after row.
absl::StatusOr<Sample> ReadRows(const std::string& path, const Options& options = {});

// How a spec names a file that is read with these options: @FILE;column=NAME.
std::string FileReference(const std::string& path, const Options& options);

// Replaces each argument @FILE or @FILE:COLUMN of a spec by the list of that file's numbers.
// Options may follow, as in "@FILE:COLUMN;decimal=comma". Integers stay exact. `directions` and
// `covariance` take every number of the file in reading order. Notes are added to `notes`, if
// given.
absl::StatusOr<std::string> ExpandFiles(absl::string_view spec,
                                        std::vector<std::string>* notes = nullptr);

}  // namespace headwater::sample_file
