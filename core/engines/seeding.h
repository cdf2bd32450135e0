// How a seed asks for an engine to be started and cut into streams.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/base/integers.h"

namespace headwater::core {

// Whose seeding, spacing and uniform to follow.
enum class Like { kHeadwater, kReference, kR, kNumpy, kPython };

// "" for kHeadwater; else "reference", "r", "numpy" or "python".
absl::string_view Name(Like like);
absl::StatusOr<Like> ParseLike(absl::string_view name);

// An integer of up to 256 bits with a sign: NumPy's entropy has 128 bits and R's seeds are signed.
class SeedValue {
 public:
  explicit SeedValue(uint64_t value = 0);
  static absl::StatusOr<SeedValue> Parse(absl::string_view decimal);

  const std::string& decimal() const { return decimal_; }
  bool negative() const { return decimal_.front() == '-'; }
  // The magnitude in 32-bit words, least significant first; {0} for zero.
  const std::vector<uint32_t>& words() const { return words_; }

  // The value, for a convention that takes a narrower range; a refusal names that range.
  absl::StatusOr<Int128> Within(Int128 low, Int128 high) const;

  // Words for an engine's state. Word i is Sha256Word("headwater/state/<decimal>/<i>").
  std::vector<uint64_t> Hashed(size_t count) const;

 private:
  std::string decimal_;
  std::vector<uint32_t> words_;
};

struct Spacing {
  enum class Kind { kDefault, kSteps, kNone };

  // "", a number of steps from 1 to 2^64, or "none".
  static absl::StatusOr<Spacing> Parse(absl::string_view text);
  std::string ToString() const;

  Kind kind = Kind::kDefault;
  Uint128 steps = 0;
};

struct Seeding {
  SeedValue value;
  // Whether `value` was derived from the seed's ID, so that a convention's narrower range should
  // be explained as "give --seed".
  bool derived = false;
  // When not empty, the exact state, and `value` is unused.
  std::vector<uint64_t> state;
  Like like = Like::kHeadwater;
  Spacing spacing;
};

}  // namespace headwater::core
