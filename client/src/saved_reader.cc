#include "client/src/saved_reader.h"

#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"

namespace headwater::internal {

absl::StatusOr<SavedReader> SavedReader::Parse(absl::string_view text) {
  constexpr size_t kFingerprintDigits = 32;
  const std::vector<absl::string_view> words =
      absl::StrSplit(text, absl::ByAnyChar(" \t\r\n"), absl::SkipEmpty());
  const absl::string_view format = words.empty() ? "" : words[0];
  const bool is_known = format == "headwater-reader/1" || format == "headwater-reader/2";
  const size_t length = format == "headwater-reader/2" ? 8 : 5;
  if (absl::StartsWith(format, "headwater-reader/") &&
      (!is_known || (length == 8 && words.size() != length))) {
    return absl::FailedPreconditionError(
        "saved: this reader was saved by a newer release, or its text is damaged; this release "
        "reads formats 1 and 2");
  }
  SavedReader saved;
  if (!is_known || words.size() != length || words.back().size() != kFingerprintDigits ||
      !absl::SimpleAtoi(words[2], &saved.substream) ||
      !absl::SimpleAtoi(words[3], &saved.position) || saved.position > absl::MakeUint128(1, 0)) {
    return absl::InvalidArgumentError(
        "saved: must be 'headwater-reader/1 STREAM SUBSTREAM POSITION FINGERPRINT', with a "
        "substream below 2^64, a position up to 2^64 and a fingerprint of 32 digits");
  }
  saved.stream = std::string(words[1]);
  saved.fingerprint = std::string(words.back());
  return saved;
}

std::string SavedReader::ToString() const {
  return absl::StrFormat("headwater-reader/1 %s %d %d %s", stream, substream, position,
                         fingerprint);
}

}  // namespace headwater::internal
