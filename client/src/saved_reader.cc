#include "client/src/saved_reader.h"

#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"

namespace headwater::internal {

absl::StatusOr<SavedReader> SavedReader::Parse(absl::string_view text) {
  constexpr absl::string_view kFormat = "headwater-reader/1";
  const std::vector<absl::string_view> words =
      absl::StrSplit(text, absl::ByAnyChar(" \t\r\n"), absl::SkipEmpty());
  if (!words.empty() && words[0] != kFormat && absl::StartsWith(words[0], "headwater-reader/")) {
    return absl::FailedPreconditionError(
        "saved: this reader was saved by a newer release; this one reads format 1");
  }
  SavedReader saved;
  if (words.size() != 5 || words[0] != kFormat || !absl::SimpleAtoi(words[3], &saved.substream) ||
      !absl::SimpleAtoi(words[4], &saved.position) || saved.position > absl::MakeUint128(1, 0)) {
    return absl::InvalidArgumentError(
        "saved: must be 'headwater-reader/1 STREAM FINGERPRINT SUBSTREAM POSITION', with a "
        "substream below 2^64 and a position up to 2^64");
  }
  saved.stream = std::string(words[1]);
  saved.fingerprint = std::string(words[2]);
  return saved;
}

std::string SavedReader::ToString() const {
  return absl::StrFormat("headwater-reader/1 %s %s %d %d", stream, fingerprint, substream,
                         position);
}

}  // namespace headwater::internal
