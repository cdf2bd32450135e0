#pragma once

#include <cstdint>
#include <string>

#include "absl/numeric/int128.h"
#include "absl/status/statusor.h"

namespace headwater::internal {

// "headwater-reader/1 STREAM SUBSTREAM POSITION FINGERPRINT". Every later release reads it.
// Format 2 has three more words, about a Python reader's methods and children, which no C++ one
// has.
struct SavedReader {
  static absl::StatusOr<SavedReader> Parse(absl::string_view text);
  std::string ToString() const;

  std::string stream;
  std::string fingerprint;
  uint64_t substream = 0;
  absl::uint128 position = 0;
};

}  // namespace headwater::internal
