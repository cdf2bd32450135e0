// TT800 (Matsumoto and Kurita 1994, with the tempering of 1996) and the Mersenne Twisters of 32
// bits (Matsumoto and Nishimura 1998) and 64 bits (Nishimura 2000).
#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#include "core/engines/binary/entries.h"
#include "core/engines/binary/linear_engine.h"
#include "core/engines/binary/twister_kernel.h"
#include "core/engines/state.h"
#include "core/engines/stepping.h"

namespace headwater::core::gf2 {
namespace {

// clang-format off
constexpr TwisterRule<uint32_t> kTt800Rule = {
    .n = 25, .m = 7, .lower_mask = 0, .a = 0x8EBFD028,
    .u = 0, .s = 7, .t = 15, .l = 16, .d = 0, .b = 0x2B5B2500, .c = 0xDB8B0000};
constexpr TwisterRule<uint32_t> kMt32Rule = {
    .n = 624, .m = 397, .lower_mask = 0x7FFFFFFF, .a = 0x9908B0DF,
    .u = 11, .s = 7, .t = 15, .l = 18, .d = 0xFFFFFFFF, .b = 0x9D2C5680, .c = 0xEFC60000};
constexpr TwisterRule<uint64_t> kMt64Rule = {
    .n = 312, .m = 156, .lower_mask = 0x7FFFFFFF, .a = 0xB5026F5AA96619E9,
    .u = 29, .s = 17, .t = 37, .l = 43,
    .d = 0x5555555555555555, .b = 0x71D67FFFEDA60000, .c = 0xFFF7EEE000000000};
// clang-format on

template <typename Word>
RecurrencePtr<Word> TwisterRecurrence(const TwisterRule<Word>& rule) {
  const size_t degree = 8 * sizeof(Word) * rule.n - std::popcount(rule.lower_mask);
  return std::make_shared<Recurrence<Word>>(
      Shape{.state_words = rule.n, .degree = degree},
      [rule](Word* state, size_t steps, Word* outputs, Path path) {
        path == Path::kVector ? VectorTwist(rule, state, steps, outputs)
                              : ScalarTwist(rule, state, steps, outputs);
      });
}

// Seed 0 gives the authors' own words, and any other is spread as GSL does it.
std::vector<uint32_t> InitTt800(uint32_t seed, size_t count) {
  if (seed == 0) {
    return {0x95F24DAB, 0x0B685215, 0xE76CCAE7, 0xAF3EC239, 0x715FAD23, 0x24A590AD, 0x69E4B5EF,
            0xBF456141, 0x96BC1B7B, 0xA7BDF825, 0xC1DE75B7, 0x8858A9C9, 0x2DA87693, 0xB657F9DD,
            0xFFDC8A9F, 0x8121DA71, 0x8B823ECB, 0x885D05F5, 0x4E20CD47, 0x5A9AD5D9, 0x512C0C03,
            0xEA857CCD, 0x4CC1D30F, 0x8891A8A1, 0xA6B7AADB};
  }
  std::vector<uint32_t> state(count, seed);
  for (size_t i = 1; i < count; ++i) state[i] = 69069 * state[i - 1];
  return state;
}

// The authors' init_by_array, for a key no longer than the state.
std::vector<uint32_t> InitByArray(const std::vector<uint32_t>& key) {
  std::vector<uint32_t> x = InitGenrand<uint32_t>(19650218, kMt32Rule.n);
  uint32_t i = 1;
  const auto stir = [&](uint32_t multiplier, uint32_t addend) {
    x[i] = (x[i] ^ (x[i - 1] ^ x[i - 1] >> 30) * multiplier) + addend;
    if (++i < x.size()) return;
    x.front() = x.back();
    i = 1;
  };
  for (size_t k = 0; k < x.size(); ++k) {
    const size_t j = k % key.size();
    stir(1664525, key[j] + static_cast<uint32_t>(j));
  }
  for (size_t k = 1; k < x.size(); ++k) stir(1566083941, 0 - i);
  x.front() = 0x80000000;
  return x;
}

absl::StatusOr<std::vector<uint32_t>> SeedMt32(const Seeding& seeding) {
  if (seeding.state.empty() && seeding.like == Like::kPython) {
    if (seeding.derived) return Invalid("seed", "--like python needs --seed or --state");
    return InitByArray(seeding.value.words());
  }
  if (seeding.state.empty() && seeding.like == Like::kR) {
    HW_ASSIGN_OR_RETURN(RSeeder seeder, RSeeder::Make(seeding));
    seeder.Next();  // R's first word is the index, which it then overwrites.
    std::vector<uint32_t> state(kMt32Rule.n);
    std::ranges::generate(state, [&] { return seeder.Next(); });
    return state;
  }
  return SeededWords(seeding, kMt32Rule.n, &InitGenrand<uint32_t>);
}

// R's runif, which moves 0 to about half a step inside.
struct RTwisterUniform {
  double operator()(uint32_t word) const {
    return word == 0 ? 0.5 * 2.328306437080797e-10 : word * 0x1p-32;
  }
};

// Python's random(), the authors' genrand_res53: a position is 53 bits from two outputs.
class PythonPairs {
 public:
  explicit PythonPairs(Walker<uint32_t> walker) : walker_(std::move(walker)) {}

  std::span<const uint64_t> NextBlock() {
    const std::span<const uint32_t> words = walker_.NextBlock();
    for (size_t i = 0; i < pairs_.size(); ++i) {
      pairs_[i] = uint64_t{words[2 * i] >> 5} << 26 | words[2 * i + 1] >> 6;
    }
    return pairs_;
  }

 private:
  Walker<uint32_t> walker_;
  std::array<uint64_t, Walker<uint32_t>::kBlockWords / 2> pairs_ = {};
};

Reading<uint32_t> ReadMt32(const Shape& shape, Like like) {
  Reading<uint32_t> reading = WordReading<uint32_t>(shape, like);
  if (like == Like::kR) {
    reading.open = [](Walker<uint32_t> walker, size_t /*skipped*/) {
      return MakeBlockGenerator(std::move(walker), RTwisterUniform());
    };
  } else if (like == Like::kPython) {
    reading.traits.highest_bits = (uint64_t{1} << 53) - 1;
    reading.traits.uniform_step = 0x1p-53;
    reading.traits.touches_ends = true;
    reading.units_per_position = 2;
    reading.open = [](Walker<uint32_t> walker, size_t /*skipped*/) {
      return MakeBlockGenerator(PythonPairs(std::move(walker)), ScaledUniform{0, 0x1p-53});
    };
  }
  return reading;
}

// A Mersenne Twister's words count as used up, unless the state ends with the index of the next one
// to temper, as Python's getstate() and libstdc++'s operator<< have it.
template <typename Word>
absl::StatusOr<EnginePtr> MakeMersenneTwister(
    const RecurrencePtr<Word>& recurrence, Seeding seeding,
    absl::StatusOr<std::vector<Word>> (*seed)(const Seeding&),
    Reading<Word> (*read)(const Shape&, Like)) {
  const size_t words = recurrence->shape().state_words;
  uint64_t index = words;
  if (seeding.state.size() == words + 1) {
    index = seeding.state.back();
    seeding.state.pop_back();
    if (index > words) {
      return Invalid("state", "number ", words + 1, " is the index of the next word, and must be ",
                     "from 0 to ", words, "; got ", index);
    }
  }
  HW_ASSIGN_OR_RETURN(const std::vector<Word> state, seed(seeding));
  HW_ASSIGN_OR_RETURN(const Layout layout, LayOutLong(seeding.spacing));
  return MakeLinearEngine(recurrence, recurrence->Advanced(state, index, Path::kScalar), layout,
                          read(recurrence->shape(), seeding.like));
}

absl::StatusOr<EnginePtr> MakeMt32(const Arguments& /*none*/, const Seeding& seeding) {
  static const RecurrencePtr<uint32_t> kRecurrence = TwisterRecurrence(kMt32Rule);
  return MakeMersenneTwister(kRecurrence, seeding, &SeedMt32, &ReadMt32);
}

absl::StatusOr<std::vector<uint64_t>> SeedMt64(const Seeding& seeding) {
  return SeededWords(seeding, kMt64Rule.n, &InitGenrand<uint64_t>);
}

absl::StatusOr<EnginePtr> MakeMt64(const Arguments& /*none*/, const Seeding& seeding) {
  static const RecurrencePtr<uint64_t> kRecurrence = TwisterRecurrence(kMt64Rule);
  return MakeMersenneTwister(kRecurrence, seeding, &SeedMt64, &WordReading<uint64_t>);
}

absl::StatusOr<EnginePtr> MakeTt800(const Arguments& /*none*/, const Seeding& seeding) {
  static const RecurrencePtr<uint32_t> kRecurrence = TwisterRecurrence(kTt800Rule);
  HW_ASSIGN_OR_RETURN(std::vector<uint32_t> state, SeededWords(seeding, kTt800Rule.n, &InitTt800));
  return MakeLongEngine(kRecurrence, std::move(state), seeding);
}

}  // namespace

std::vector<EngineEntry> TwisterEntries() {
  return {
      TwistedEntry({.name = "mt19937",
                    .summary = "The Mersenne Twister of C++, Python and R; 32 bits an output",
                    .period = "2^19937-1",
                    .state = "624 words below 2^32, then optionally the index of the next (624)",
                    .likes = {Like::kR, Like::kPython},
                    .make = MakeMt32}),
      TwistedEntry({.name = "mt19937_64",
                    .summary = "The Mersenne Twister with 64 bits an output (Nishimura 2000)",
                    .period = "2^19937-1",
                    .state = "312 words below 2^64, then optionally the index of the next (312)",
                    .make = MakeMt64}),
      TwistedEntry({.name = "tt800",
                    .summary = "The Mersenne Twister's forerunner (Matsumoto and Kurita 1994)",
                    .grade = Grade::kWeak,
                    .better = "well1024a",
                    .period = "2^800-1",
                    .state = "25 words below 2^32, not all zero",
                    .make = MakeTt800})};
}

}  // namespace headwater::core::gf2
