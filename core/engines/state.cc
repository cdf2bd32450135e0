#include "core/engines/state.h"

#include <algorithm>

#include "core/base/status.h"

namespace headwater::core {

absl::Status CheckState(std::span<const uint64_t> state, std::span<const WordRange> ranges) {
  if (state.size() != ranges.size()) {
    return Invalid("state", "must have ", ranges.size(),
                   ranges.size() == 1 ? " number" : " numbers", " for this engine; got ",
                   state.size());
  }
  for (size_t i = 0; i < state.size(); ++i) {
    if (state[i] < ranges[i].low || state[i] > ranges[i].high) {
      return Invalid("state", "number ", i + 1, " must be from ", ranges[i].low, " to ",
                     Readable(ranges[i].high), "; got ", state[i]);
    }
  }
  return absl::OkStatus();
}

absl::Status CheckState(std::span<const uint64_t> state, size_t length, WordRange range) {
  return CheckState(state, std::vector<WordRange>(length, range));
}

absl::Status CheckNotAllZero(std::span<const uint64_t> state, size_t first, size_t count) {
  if (std::ranges::any_of(state.subspan(first, count), [](uint64_t word) { return word != 0; })) {
    return absl::OkStatus();
  }
  const std::string which =
      count == state.size() ? "" : absl::StrCat("numbers ", first + 1, " to ", first + count, " ");
  return Invalid("state", which, "must not be all zero, a state that the engine never leaves");
}

std::vector<uint64_t> HashedState(const SeedValue& value, std::span<const WordRange> ranges) {
  std::vector<uint64_t> state = value.Hashed(ranges.size());
  for (size_t i = 0; i < state.size(); ++i) {
    const Uint128 size = Uint128{ranges[i].high} - ranges[i].low + 1;
    state[i] = ranges[i].low + static_cast<uint64_t>(state[i] * size >> 64);
  }
  return state;
}

absl::StatusOr<std::vector<uint64_t>> GivenOrHashedState(const Seeding& seeding,
                                                         std::span<const WordRange> ranges) {
  if (seeding.state.empty()) return HashedState(seeding.value, ranges);
  HW_RETURN_IF_ERROR(CheckState(seeding.state, ranges));
  return seeding.state;
}

absl::StatusOr<Int128> ConventionalSeed(const Seeding& seeding, Int128 low, Int128 high) {
  if (seeding.derived) {
    return Invalid("seed", "must be given for --like ", Name(seeding.like), ", from ",
                   Readable(low), " to ", Readable(high));
  }
  return seeding.value.Within(low, high);
}

absl::StatusOr<RSeeder> RSeeder::Make(const Seeding& seeding) {
  // R keeps -2^31 for NA.
  HW_ASSIGN_OR_RETURN(const Int128 seed, ConventionalSeed(seeding, -INT32_MAX, INT32_MAX));
  RSeeder seeder(static_cast<uint32_t>(seed));
  for (int step = 0; step < 50; ++step) seeder.Next();
  return seeder;
}

}  // namespace headwater::core
