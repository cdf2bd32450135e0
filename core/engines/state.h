// Checks of `--state` and `--seed`, and the seeding steps that several engines share.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/engines/seeding.h"

namespace headwater::core {

struct WordRange {
  uint64_t low = 0;
  uint64_t high = UINT64_MAX;
};

// Refuses a state of another length, or with a word outside its range.
absl::Status CheckState(std::span<const uint64_t> state, std::span<const WordRange> ranges);
absl::Status CheckState(std::span<const uint64_t> state, size_t length, WordRange range = {});

// Refuses a state whose `count` words from index `first` are all zero, which it would never leave.
absl::Status CheckNotAllZero(std::span<const uint64_t> state, size_t first, size_t count);

// One word in each range, hashed from the seed value.
std::vector<uint64_t> HashedState(const SeedValue& value, std::span<const WordRange> ranges);

// The state if one is given, checked; otherwise HashedState.
absl::StatusOr<std::vector<uint64_t>> GivenOrHashedState(const Seeding& seeding,
                                                         std::span<const WordRange> ranges);

// The seed value for a convention with a range of its own. A value derived from the seed's ID is
// refused with the advice to give --seed, since there are no results of others to reproduce.
absl::StatusOr<Int128> ConventionalSeed(const Seeding& seeding, Int128 low, Int128 high);

// The congruential generator with which R's set.seed fills a state, after its 50 warm-up steps.
class RSeeder {
 public:
  static absl::StatusOr<RSeeder> Make(const Seeding& seeding);

  uint32_t current() const { return word_; }
  uint32_t Next() { return word_ = 69069 * word_ + 1; }

 private:
  explicit RSeeder(uint32_t word) : word_(word) {}

  uint32_t word_;
};

}  // namespace headwater::core
