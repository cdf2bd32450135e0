// The ChaCha20 block function (Bernstein 2008), with a 64-bit counter and a 64-bit nonce.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace headwater::core::chacha20 {

inline constexpr size_t kWords = 16;
inline constexpr size_t kBlocksAtOnce = 16;
inline constexpr int kDoubleRounds = 10;
inline constexpr size_t kKeyWord = 4;
inline constexpr size_t kCounterWord = 12;
inline constexpr size_t kNonceWord = 14;

// Four columns, then four diagonals.
inline constexpr std::array<std::array<size_t, 4>, 8> kQuarters = {{{0, 4, 8, 12},
                                                                    {1, 5, 9, 13},
                                                                    {2, 6, 10, 14},
                                                                    {3, 7, 11, 15},
                                                                    {0, 5, 10, 15},
                                                                    {1, 6, 11, 12},
                                                                    {2, 7, 8, 13},
                                                                    {3, 4, 9, 14}}};

using Block = std::array<uint32_t, kWords>;
using Blocks = std::array<uint32_t, kWords * kBlocksAtOnce>;

// Adds to the 64-bit number in two words, low word first.
constexpr void AddToPair(Block& input, size_t low, uint64_t amount) {
  const uint64_t sum = (uint64_t{input[low + 1]} << 32 | input[low]) + amount;
  input[low] = static_cast<uint32_t>(sum);
  input[low + 1] = static_cast<uint32_t>(sum >> 32);
}

// The counter and the nonce of each of several blocks, word by word.
using Nonces = std::array<std::array<uint32_t, kBlocksAtOnce>, kWords - kCounterWord>;

constexpr void SetNonce(Nonces& nonces, size_t block, const Block& input) {
  for (size_t word = 0; word < nonces.size(); ++word)
    nonces[word][block] = input[kCounterWord + word];
}

// The blocks of the input's key at these counters and nonces, one in each vector lane.
void VectorBlocks(const Block& input, const Nonces& nonces, Blocks& out);

}  // namespace headwater::core::chacha20
