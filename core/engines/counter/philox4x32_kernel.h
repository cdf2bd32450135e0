#pragma once

#include <cstdint>
#include <span>

#include "core/engines/counter/counter_engine.h"
#include "core/engines/counter/philox4x32_block.h"

namespace headwater::core::philox4x32 {

// A Cipher of block_engine.h.
struct Cipher {
  using Key = uint64_t;

  static std::array<uint64_t, 2> Block(Key key, Uint128 counter, Path /*path*/) {
    return philox4x32::Block(key, counter);
  }
  static void VectorBlocks(Key key, Uint128 counter, std::span<uint64_t> out);
  static void VectorBlocks(Key key, Uint128 counter, std::span<double> out);
  static size_t VectorGather(Key key, Uint128 counter, Places places, std::span<uint64_t> bits);
};

// Replaces each counter, given as its low and its high 64 bits, with its block.
void BlocksInPlace(uint64_t key, std::span<uint64_t> low, std::span<uint64_t> high, Path path);

}  // namespace headwater::core::philox4x32
