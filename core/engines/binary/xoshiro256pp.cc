// xoshiro256++ (Blackman and Vigna 2021): a linear state under a scrambler that is not linear.
// Streams are the authors' long_jump apart, and substreams their jump.
#include <bit>
#include <utility>

#include "core/engines/binary/entries.h"
#include "core/engines/binary/linear_engine.h"

namespace headwater::core::gf2 {
namespace {

void StepXoshiro(uint64_t* state, size_t steps, uint64_t* outputs, Path /*path*/) {
  uint64_t s0 = state[0], s1 = state[1], s2 = state[2], s3 = state[3];
  for (size_t k = 0; k < steps; ++k) {
    outputs[k] = std::rotl(s0 + s3, 23) + s0;
    const uint64_t shifted = s1 << 17;
    s2 ^= s0;
    s3 ^= s1;
    s1 ^= s2;
    s0 ^= s3;
    s2 ^= shifted;
    s3 = std::rotl(s3, 45);
  }
  state[0] = s0;
  state[1] = s1;
  state[2] = s2;
  state[3] = s3;
}

std::vector<uint64_t> InitBySplitMix64(uint64_t seed, size_t count) {
  std::vector<uint64_t> state(count);
  for (uint64_t& word : state) word = Mix64(seed += 0x9E3779B97F4A7C15);
  return state;
}

absl::StatusOr<EnginePtr> MakeXoshiro(const Arguments& /*none*/, const Seeding& seeding) {
  static constexpr Shape kShape = {.state_words = 4, .degree = 256, .slide = 0};
  static const RecurrencePtr<uint64_t> kRecurrence =
      std::make_shared<Recurrence<uint64_t>>(kShape, StepXoshiro);
  HW_ASSIGN_OR_RETURN(std::vector<uint64_t> state,
                      SeededWords(seeding, kShape.state_words, &InitBySplitMix64));
  const Layout layout = {.stream_distance = Steps::PowerOfTwo(192),
                         .substream_distance = Steps::PowerOfTwo(128),
                         .capacity = {.streams = kTwoTo64 / 2, .substreams = kTwoTo64}};
  Reading<uint64_t> reading = WordReading<uint64_t>(kShape, seeding.like);
  reading.traits.linear_over_gf2 = false;
  return MakeLinearEngine(kRecurrence, std::move(state), layout, std::move(reading));
}

}  // namespace

EngineEntry Xoshiro256ppEntry() {
  return {.name = "xoshiro256pp",
          .family = "Modern",
          .summary = "xoshiro256++, a scrambled linear generator (Blackman and Vigna 2021)",
          .period = "2^256-1",
          .state = "s0,s1,s2,s3, each below 2^64, not all zero",
          .spacing = "streams 2^192 apart (long_jump), substreams 2^128 (jump)",
          .likes = {Like::kReference},
          .make = MakeXoshiro};
}

}  // namespace headwater::core::gf2
