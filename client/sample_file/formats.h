// The readers of each kind of file.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "client/sample_file/sample_file.h"

namespace headwater::sample_file {

struct Request {
  Options options = {};
  bool rows = false;       // Every number, in rows of equal width.
  size_t most = SIZE_MAX;  // Values to read.
  size_t skipped_lines = 0;
  bool every_row = false;  // A row with no value is refused, and all integers stay exact.
  bool words = false;      // A column that is chosen by its heading is read as text.
  bool from_sheet = false;
};

absl::StatusOr<Sample> ReadSample(const std::string& path, Request request);
// The same for "FILE:COLUMN;option=value". Adds the sample's notes to `notes`, if given.
absl::StatusOr<Sample> ReadReference(absl::string_view argument, absl::string_view reference,
                                     Request request, std::vector<std::string>* notes);

inline constexpr absl::string_view kNpyMagic = "\x93NUMPY";

absl::Status ReadText(std::string bytes, const Request& request, Sample& sample);
absl::Status ReadWords(absl::string_view text, uint32_t line, const Options& options, size_t most,
                       Sample& sample);
absl::Status ReadNpy(absl::string_view bytes, const Request& request, Sample& sample);
absl::Status ReadRaw(absl::string_view bytes, const Request& request, Sample& sample);

// The chosen sheet of a workbook as tab-separated UTF-8. Adds its name to the sample's source.
absl::StatusOr<std::string> SheetAsText(absl::string_view bytes, const Options& options,
                                        Sample& sample);
// Numbers are written with the mark that the user has named for those that were typed as text.
inline char SheetDecimal(const Options& options) {
  return options.decimal == "comma" || options.decimal == "," ? ',' : '.';
}

absl::Status TooManyValues(const Sample& sample);

}  // namespace headwater::sample_file
