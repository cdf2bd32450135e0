// Makes an engine of a recurrence over GF(2), a state and a layout.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "core/engines/binary/recurrence.h"
#include "core/engines/catalogue.h"
#include "core/engines/layout.h"

namespace headwater::core::gf2 {

template <typename Word>
using RecurrencePtr = std::shared_ptr<const Recurrence<Word>>;

// How a recurrence's output words become positions. Both are measured in units: words, or bits
// where positions are cut from the words.
template <typename Word>
struct Reading {
  EngineTraits traits;  // Without the layout's part.
  uint64_t units_per_step = 1;
  uint64_t units_per_position = 1;
  std::function<std::unique_ptr<Generator>(Walker<Word> walker, size_t skipped_units)> open;
};

// One output word a position. The uniform is Headwater's, or under `--like reference` the authors':
// the word, or its top 53 bits, as a fraction in [0, 1).
template <typename Word>
Reading<Word> WordReading(const Shape& shape, Like like);

// Refuses a state that falls to zero.
template <typename Word>
absl::StatusOr<EnginePtr> MakeLinearEngine(RecurrencePtr<Word> recurrence, std::vector<Word> state,
                                           const Layout& layout, Reading<Word> reading);

// LayOut for a period of 2^200 or more.
absl::StatusOr<Layout> LayOutLong(const Spacing& spacing);

// The usual case: that layout, and one 32-bit word a position.
absl::StatusOr<EnginePtr> MakeLongEngine(const RecurrencePtr<uint32_t>& recurrence,
                                         std::vector<uint32_t> state, const Seeding& seeding);

// Completes the entry of a twisted engine with what they all share. Being linear, none is strong.
EngineEntry TwistedEntry(EngineEntry entry);

// The state of `count` words: as given, or from `reference` and a seed of one word under
// `--like reference`, or else hashed from the seed.
template <typename Word>
absl::StatusOr<std::vector<Word>> SeededWords(const Seeding& seeding, size_t count,
                                              std::vector<Word> (*reference)(Word seed,
                                                                             size_t count));

// The Mersenne Twister's init_genrand (2002) and init_genrand64, which WELL and SFMT share.
template <typename Word>
std::vector<Word> InitGenrand(Word seed, size_t count) {
  constexpr auto kMultiplier =
      static_cast<Word>(sizeof(Word) == 4 ? 1812433253 : 6364136223846793005);
  std::vector<Word> state(count, seed);
  for (size_t i = 1; i < count; ++i) {
    const Word last = state[i - 1];
    state[i] = kMultiplier * (last ^ last >> (8 * sizeof(Word) - 2)) + static_cast<Word>(i);
  }
  return state;
}

}  // namespace headwater::core::gf2
