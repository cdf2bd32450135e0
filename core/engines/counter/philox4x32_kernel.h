#pragma once

#include <cstdint>
#include <span>

#include "core/base/integers.h"
#include "core/base/path.h"

namespace headwater::core::philox4x32 {

// Two values for each block from `counter` on, in vector lanes. `out` has an even size, and the
// counter's lowest 32 bits do not wrap within it.
void VectorBlocks(uint64_t key, Uint128 counter, std::span<uint64_t> out);
void VectorBlocks(uint64_t key, Uint128 counter, std::span<double> out);

// Replaces each counter, given as its low and its high 64 bits, with its block.
void BlocksInPlace(uint64_t key, std::span<uint64_t> low, std::span<uint64_t> high, Path path);

}  // namespace headwater::core::philox4x32
