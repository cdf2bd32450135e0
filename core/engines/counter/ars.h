// ARS: rounds of AES with a Weyl sequence in place of its key schedule. Salmon, Moraes, Dror and
// Shaw, "Parallel random numbers: as easy as 1, 2, 3" (SC 2011).
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "core/engines/counter/counter_engine.h"

namespace headwater::core {

// A Cipher of block_engine.h.
struct Ars {
  using Key = Uint128;

  static constexpr int kRounds = 7;
  // Added to the key's two halves before each round: the golden ratio's and sqrt(3)'s fractions.
  static constexpr std::array<uint64_t, 2> kKeySteps = {0x9E3779B97F4A7C15, 0xBB67AE8584CAA73B};

  // With tables, and none of the processor's AES instructions.
  static std::array<uint64_t, 2> ByTables(Key key, Uint128 counter, int rounds = kRounds);

  static std::array<uint64_t, 2> Block(Key key, Uint128 counter, Path path);
  static void VectorBlocks(Key key, Uint128 counter, std::span<uint64_t> out);
  static void VectorBlocks(Key key, Uint128 counter, std::span<double> out);
  static size_t VectorGather(Key key, Uint128 counter, Places places, std::span<uint64_t> bits);
};

}  // namespace headwater::core
