#include "core/engines/counter/ars.h"

#include <bit>

#include "core/engines/catalogue.h"
#include "core/engines/counter/block_engine.h"

namespace headwater::core {
namespace {

// Times x in AES's field, GF(2)[x] modulo x^8 + x^4 + x^3 + x + 1 (FIPS 197).
constexpr uint8_t TimesX(uint8_t byte) {
  return static_cast<uint8_t>(byte << 1 ^ (byte >> 7) * 0x1B);
}

// For each byte in a column's first row, that column after SubBytes and MixColumns.
constexpr std::array<uint32_t, 256> MixedColumns() {
  std::array<uint8_t, 255> powers = {1};  // Of x + 1, which generates the field.
  for (size_t i = 1; i < powers.size(); ++i) powers[i] = TimesX(powers[i - 1]) ^ powers[i - 1];
  std::array<uint8_t, 256> inverses = {};
  for (size_t i = 0; i < powers.size(); ++i) inverses[powers[i]] = powers[(255 - i) % 255];
  std::array<uint32_t, 256> columns = {};
  for (size_t byte = 0; byte < columns.size(); ++byte) {
    uint8_t substitute = 0x63;
    for (int turn = 0; turn < 5; ++turn) substitute ^= std::rotl(inverses[byte], turn);
    columns[byte] = substitute * 0x01010100U ^ TimesX(substitute) * 0x01000001U;
  }
  return columns;
}

constexpr std::array<uint32_t, 256> kMixedColumns = MixedColumns();

// A round before its key is added. The last leaves out MixColumns.
std::array<uint64_t, 2> AesRound(std::array<uint64_t, 2> state, bool is_last) {
  std::array<uint64_t, 2> next = {};
#pragma GCC unroll 16
  for (int byte = 0; byte < 16; ++byte) {
    const int row = byte % 4;
    const int from = (byte + 4 * row) % 16;  // ShiftRows.
    const uint32_t mixed = kMixedColumns[state[from / 8] >> from % 8 * 8 & 0xFF];
    const uint32_t column = std::rotl(is_last ? mixed >> 8 & 0xFF : mixed, 8 * row);
    next[byte / 8] ^= uint64_t{column} << byte / 4 % 2 * 32;
  }
  return next;
}

}  // namespace

std::array<uint64_t, 2> Ars::ByTables(Key key, Uint128 counter, int rounds) {
  std::array keys = {static_cast<uint64_t>(key), static_cast<uint64_t>(key >> 64)};
  std::array state = {static_cast<uint64_t>(counter) ^ keys[0],
                      static_cast<uint64_t>(counter >> 64) ^ keys[1]};
  for (int round = 1; round <= rounds; ++round) {
    state = round < rounds ? AesRound(state, false) : AesRound(state, true);
    for (size_t half = 0; half < 2; ++half) state[half] ^= keys[half] += kKeySteps[half];
  }
  return state;
}

std::array<uint64_t, 2> Ars::Block(Key key, Uint128 counter, Path path) {
  if (path == Path::kScalar) return ByTables(key, counter);
  std::array<uint64_t, 2> words;
  VectorBlocks(key, counter, words);
  return words;
}

EngineEntry ArsEntry() {
  return {
      .name = "ars",
      .family = "Modern",
      .summary = "Counter-based, seven AES rounds (Salmon et al. 2011). The fastest",
      .period = "2^129 positions a key",
      .state = "key words k0,k1,k2,k3, then optionally counter words c0,c1,c2,c3; each below 2^32",
      .spacing = "a key for each stream; 2^64 blocks between substreams",
      .likes = {Like::kReference},
      .make = [](const Arguments& /*none*/, const Seeding& seeding) {
        return BlockEngine<Ars>::Make("ars", seeding);
      }};
}

}  // namespace headwater::core
