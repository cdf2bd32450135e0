// The WELL generators (Panneton, L'Ecuyer and Matsumoto 2006). Each step replaces the newest word
// v[0] by z3, and adds z4 as the new v[0], which is also the output.
#include <algorithm>
#include <bit>
#include <utility>

#include "core/engines/binary/entries.h"
#include "core/engines/binary/linear_engine.h"

namespace headwater::core::gf2 {
namespace {

constexpr uint32_t XorLeft(uint32_t word, int shift) { return word ^ word << shift; }
constexpr uint32_t XorRight(uint32_t word, int shift) { return word ^ word >> shift; }

constexpr uint32_t WellTempered(uint32_t word, uint32_t mask_b, uint32_t mask_c) {
  word ^= word << 7 & mask_b;
  return word ^ (word << 15 & mask_c);
}

// The paper counts words from the newest, and a sliding state keeps the oldest first.
struct WellWords {
  uint32_t operator[](int age) const { return age == 0 ? newest : place[-age]; }

  uint32_t newest;
  const uint32_t* place;
};

struct WellStep {
  uint32_t z3, z4;
};

struct Well512 {
  static constexpr size_t kDegree = 512;

  static WellStep Step(WellWords v) {
    const uint32_t z1 = XorLeft(v[0], 16) ^ XorLeft(v[13], 15);
    const uint32_t z2 = XorRight(v[9], 11);
    const uint32_t z3 = z1 ^ z2;
    return {z3, XorLeft(v[15], 2) ^ XorLeft(z1, 18) ^ z2 << 28 ^ z3 ^ (z3 << 5 & 0xDA442D24)};
  }
};

struct Well1024 {
  static constexpr size_t kDegree = 1024;

  static WellStep Step(WellWords v) {
    const uint32_t z1 = v[0] ^ XorRight(v[3], 8);
    const uint32_t z2 = XorLeft(v[24], 19) ^ XorLeft(v[10], 14);
    return {z1 ^ z2, XorLeft(v[31], 11) ^ XorLeft(z1, 7) ^ XorLeft(z2, 13)};
  }
};

struct Well19937 {
  static constexpr size_t kDegree = 19937;

  static WellStep Step(WellWords v) {
    const uint32_t z0 = (v[623] & 0x80000000) | (v[622] & 0x7FFFFFFF);
    const uint32_t z1 = XorLeft(v[0], 25) ^ XorRight(v[70], 27);
    const uint32_t z2 = v[179] >> 9 ^ XorRight(v[449], 1);
    const uint32_t z3 = z1 ^ z2;
    return {z3, z0 ^ XorLeft(z1, 9) ^ XorLeft(z2, 21) ^ XorRight(z3, 21)};
  }
};

struct Well44497 {
  static constexpr size_t kDegree = 44497;

  static WellStep Step(WellWords v) {
    const uint32_t z0 = (v[1390] & 0xFFFF8000) | (v[1389] & 0x00007FFF);
    const uint32_t z1 = XorLeft(v[0], 24) ^ XorRight(v[23], 30);
    const uint32_t z2 = XorLeft(v[481], 10) ^ v[229] << 26;
    const uint32_t z3 = z1 ^ z2;
    const uint32_t twisted = (std::rotl(z2, 9) & 0xFBFFFFFF) ^ (z2 >> 17 & 1) * 0xB729FCEC;
    return {z3, z0 ^ XorRight(z1, 20) ^ twisted ^ z3};
  }
};

// The masks are those of the tempering, and zero where there is none.
template <typename Well, uint32_t kMaskB = 0, uint32_t kMaskC = 0>
absl::StatusOr<EnginePtr> MakeWell(const Arguments& /*none*/, const Seeding& seeding) {
  static constexpr size_t kWords = (Well::kDegree + 31) / 32;
  static const RecurrencePtr<uint32_t> kRecurrence = std::make_shared<Recurrence<uint32_t>>(
      Shape{.state_words = kWords, .degree = Well::kDegree},
      [](uint32_t* state, size_t steps, uint32_t* outputs, Path /*path*/) {
        uint32_t* place = state + kWords - 1;
        uint32_t newest = *place;
        for (size_t k = 0; k < steps; ++k) {
          const WellStep step = Well::Step({newest, place});
          *place++ = step.z3;
          newest = step.z4;
          outputs[k] = WellTempered(newest, kMaskB, kMaskC);
        }
        *place = newest;
      });
  HW_ASSIGN_OR_RETURN(std::vector<uint32_t> state,
                      SeededWords(seeding, kWords, &InitGenrand<uint32_t>));
  std::ranges::reverse(state);
  return MakeLongEngine(kRecurrence, std::move(state), seeding);
}

}  // namespace

std::vector<EngineEntry> WellEntries() {
  return {TwistedEntry({.name = "well512a",
                        .summary = "WELL with 512 bits of state (Panneton et al. 2006)",
                        .period = "2^512-1",
                        .state = "16 words below 2^32, not all zero",
                        .make = MakeWell<Well512>}),
          TwistedEntry({.name = "well1024a",
                        .summary = "WELL with 1024 bits of state",
                        .period = "2^1024-1",
                        .state = "32 words below 2^32, not all zero",
                        .make = MakeWell<Well1024>}),
          TwistedEntry({.name = "well19937a",
                        .summary = "WELL with 19937 bits of state",
                        .period = "2^19937-1",
                        .state = "624 words below 2^32, not all zero",
                        .make = MakeWell<Well19937>}),
          TwistedEntry({.name = "well19937c",
                        .summary = "well19937a, tempered to be maximally equidistributed",
                        .period = "2^19937-1",
                        .state = "624 words below 2^32, not all zero",
                        .make = MakeWell<Well19937, 0xE46E1700, 0x9B868000>}),
          TwistedEntry({.name = "well44497a",
                        .summary = "WELL with 44497 bits of state",
                        .period = "2^44497-1",
                        .state = "1391 words below 2^32, not all zero",
                        .make = MakeWell<Well44497>}),
          TwistedEntry({.name = "well44497b",
                        .summary = "well44497a, tempered to be maximally equidistributed",
                        .period = "2^44497-1",
                        .state = "1391 words below 2^32, not all zero",
                        .make = MakeWell<Well44497, 0x93DD1400, 0xFA118000>})};
}

}  // namespace headwater::core::gf2
