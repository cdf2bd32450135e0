// The fixed multiplicative generators from which the classic combinations are made.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/base/status.h"
#include "core/engines/state.h"

namespace headwater::core {

// x <- a x mod m, for a prime m below 2^32.
struct Lehmer {
  constexpr uint64_t Next(uint64_t x) const { return a * x % m; }

  uint64_t a;
  uint64_t m;
};

inline constexpr std::array<Lehmer, 2> kEcuyer1988 = {{{40014, 2147483563}, {40692, 2147483399}}};

// From 1 to m1 - 1.
constexpr uint64_t EcuyerDifference(uint64_t x, uint64_t y) {
  return x - y + ((kEcuyer1988[0].m - 1) & -uint64_t{x <= y});
}

struct EcuyerUniform {
  constexpr double operator()(uint64_t bits) const {
    return static_cast<int32_t>(bits) / static_cast<double>(kEcuyer1988[0].m);
  }
};

// A value for each generator. The reference convention starts them all at the seed.
inline absl::StatusOr<std::vector<uint64_t>> SeedLehmers(std::span<const Lehmer> lehmers,
                                                         const Seeding& seeding) {
  std::vector<WordRange> ranges;
  for (const Lehmer& lehmer : lehmers) ranges.push_back({1, lehmer.m - 1});
  if (!seeding.state.empty() || seeding.like == Like::kHeadwater) {
    return GivenOrHashedState(seeding, ranges);
  }
  if (seeding.like == Like::kReference) {
    const uint64_t highest = std::ranges::min(ranges, {}, &WordRange::high).high;
    HW_ASSIGN_OR_RETURN(const Int128 seed, ConventionalSeed(seeding, 1, highest));
    return std::vector<uint64_t>(lehmers.size(), static_cast<uint64_t>(seed));
  }
  HW_ASSIGN_OR_RETURN(RSeeder seeder, RSeeder::Make(seeding));
  std::vector<uint64_t> state;
  for (const Lehmer& lehmer : lehmers)
    state.push_back(std::max<uint64_t>(seeder.Next() % lehmer.m, 1));
  return state;
}

}  // namespace headwater::core
