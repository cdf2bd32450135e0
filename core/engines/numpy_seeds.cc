#include "core/engines/numpy_seeds.h"

#include <algorithm>

#include "core/base/status.h"

namespace headwater::core {
namespace {

constexpr size_t kNumpyPoolSize = 4;

// O'Neill's seed_seq_fe hash, whose multiplier moves on with each word.
struct RunningHash {
  uint32_t operator()(uint32_t word) {
    word ^= multiplier;
    multiplier *= step;
    word *= multiplier;
    return word ^ word >> 16;
  }

  uint32_t multiplier;
  uint32_t step;
};

void MixIntoPool(uint32_t& pooled, uint32_t hashed) {
  pooled = 0xCA01F9DD * pooled - 0x4973F715 * hashed;
  pooled ^= pooled >> 16;
}

}  // namespace

absl::StatusOr<NumpySeeds> NumpySeeds::Make(const SeedValue& entropy) {
  if (entropy.negative()) {
    return Invalid("seed", "must be from 0 to 2^256-1 for --like numpy; got ", entropy.decimal());
  }
  return NumpySeeds(entropy.words());
}

EngineTraits NumpySeeds::Traits(const Seeding& seeding, Uint128 substreams) {
  const bool spawns = seeding.state.empty();
  return {.capacity = {.streams = spawns ? kRoot : 1, .substreams = substreams},
          .seek = Seek::kInstant,
          .uniform_step = 0x1p-53,
          .touches_ends = true,
          .root_stream = spawns ? kRoot : 0};
}

std::array<uint64_t, 4> NumpySeeds::Words(uint64_t stream) const {
  std::vector<uint32_t> input = entropy_;
  input.resize(std::max(input.size(), kNumpyPoolSize));
  if (stream != kRoot) {
    const SeedValue spawn_key(stream);
    input.insert(input.end(), spawn_key.words().begin(), spawn_key.words().end());
  }

  RunningHash absorb{0x43B0D7E5, 0x931E8875};
  std::array<uint32_t, kNumpyPoolSize> pool = {};
  for (size_t i = 0; i < pool.size(); ++i) pool[i] = absorb(input[i]);
  for (size_t from = 0; from < input.size(); ++from) {
    for (size_t to = 0; to < pool.size(); ++to) {
      if (to != from) MixIntoPool(pool[to], absorb(from < pool.size() ? pool[from] : input[from]));
    }
  }

  RunningHash squeeze{0x8B51F9DD, 0x58F38DED};
  std::array<uint64_t, 4> words = {};
  for (size_t i = 0; i < 2 * words.size(); ++i) {
    words[i / 2] |= uint64_t{squeeze(pool[i % pool.size()])} << 32 * (i % 2);
  }
  return words;
}

}  // namespace headwater::core
