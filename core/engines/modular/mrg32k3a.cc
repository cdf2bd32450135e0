// MRG32k3a (L'Ecuyer 1999), with the streams and substreams of RngStreams, SSJ and R (L'Ecuyer,
// Simard, Chen and Kelton 2002). One position is one step.
#include <algorithm>
#include <array>

#include "core/engines/modular/algebra.h"
#include "core/engines/modular/mrg32k3a_kernel.h"
#include "core/engines/spaced_engine.h"
#include "core/engines/state.h"
#include "core/engines/stepping.h"

namespace headwater::core {
namespace mrg32k3a {
namespace {

// The authors multiply by this value of 1/(m1 + 1); a division can differ in the last bit.
constexpr ScaledUniform kUniform = {0, 2.328306549295727688e-10};

class Blocks {
 public:
  // `merged` is the state modulo m1 m2.
  Blocks(const Recurrence::State& merged, Path path) : path_(path) {
    for (size_t i = 0; i < 3; ++i) {
      first_[first_.size() - 3 + i] = merged[i] % kFirst.m;
      second_[second_.size() - 3 + i] = merged[i] % kSecond.m;
    }
  }

  std::span<const uint64_t> NextBlock() {
    for (Window* window : {&first_, &second_}) {
      std::copy_n(window->begin() + kBlock, kStride, window->begin());
    }
    if (primed_ && path_ == Path::kVector) {
      VectorBlock(first_, second_, bits_);
      return bits_;
    }
    // Single steps, which also give the vector code its first stride.
    primed_ = true;
    for (size_t i = 0; i < kStride; ++i) {
      const size_t n = kStride + i;
      first_[kBlock + i] = first_[n] = kFirst.Next(&first_[n - 3]);
      second_[kBlock + i] = second_[n] = kSecond.Next(&second_[n - 3]);
      bits_[i] = Difference(first_[n], second_[n]);
    }
    return {bits_.data(), kStride};
  }

 private:
  Path path_;
  bool primed_ = false;
  Window first_ = {};
  Window second_ = {};
  std::array<uint64_t, kBlock> bits_ = {};
};

absl::StatusOr<std::vector<uint64_t>> SixWords(const Seeding& seeding) {
  if (!seeding.state.empty() || seeding.like == Like::kHeadwater) {
    const uint64_t lowest = seeding.state.empty() ? 1 : 0;
    std::vector<WordRange> ranges(3, {lowest, kFirst.m - 1});
    ranges.resize(6, {lowest, kSecond.m - 1});
    return GivenOrHashedState(seeding, ranges);
  }
  if (seeding.like == Like::kReference) {
    // RngStreams starts with all six at 12345.
    HW_ASSIGN_OR_RETURN(const Int128 seed, ConventionalSeed(seeding, 1, kSecond.m - 1));
    return std::vector<uint64_t>(6, static_cast<uint64_t>(seed));
  }
  HW_ASSIGN_OR_RETURN(RSeeder seeder, RSeeder::Make(seeding));
  std::vector<uint64_t> words;
  while (words.size() < 6) {
    if (seeder.Next() < kSecond.m) words.push_back(seeder.current());
  }
  return words;
}

absl::StatusOr<Algebra> MergedAlgebra(const Arguments& /*none*/, const Seeding& seeding) {
  HW_ASSIGN_OR_RETURN(const std::vector<uint64_t> words, SixWords(seeding));
  std::vector<Algebra> parts;
  for (const Component& component : {kFirst, kSecond}) {
    const size_t first = 3 * parts.size();
    HW_RETURN_IF_ERROR(CheckNotAllZero(words, first, 3));
    std::vector<uint64_t> multipliers;
    for (const int64_t a : component.a) multipliers.push_back((a + component.m) % component.m);
    parts.push_back({Recurrence(Modulus(component.m), multipliers),
                     {{words[first], words[first + 1], words[first + 2]}}});
  }
  return MergeAlgebras(parts);
}

absl::StatusOr<EnginePtr> MakeSpaced(const Arguments& none, const Seeding& seeding) {
  HW_ASSIGN_OR_RETURN(const Algebra algebra, MergedAlgebra(none, seeding));
  Layout layout{.stream_distance = Steps::PowerOfTwo(127),
                .substream_distance = Steps::PowerOfTwo(76),
                .capacity = {.streams = Uint128{1} << 63, .substreams = Uint128{1} << 51}};
  if (seeding.like == Like::kReference && seeding.state.empty() &&
      seeding.value.decimal() != "12345") {
    layout.warnings.emplace_back(
        "under --like reference, seed 2N gives twice the uniforms of seed N, modulo 1; for "
        "independent runs use streams or substreams of one seed, or leave --like out");
  }
  const EngineTraits traits{.lowest_bits = 1,
                            .highest_bits = kFirst.m,
                            .uniform_step = kUniform.scale,
                            .state_bytes = sizeof(Blocks)};
  return SpacedEngine::Make(layout, traits, [algebra](const Steps& steps, Path path) {
    const Recurrence::State merged = algebra.recurrence.Jump(algebra.states.front(), steps);
    return MakeBlockGenerator(Blocks(merged, path), kUniform);
  });
}

}  // namespace
}  // namespace mrg32k3a

std::vector<ModularEntry> Mrg32k3aEntries() {
  return {
      {{.name = "mrg32k3a",
        .family = "Modern",
        .summary = "Two combined MRGs (L'Ecuyer 1999), as in RngStreams, SSJ and R's L'Ecuyer-CMRG",
        .period = "about 2^191",
        .state = "three numbers below 4294967087, then three below 4294944443, oldest first; "
                 "neither triple all zero",
        .spacing = "2^127 steps between streams, 2^76 between substreams",
        .likes = {Like::kReference, Like::kR},
        .make = mrg32k3a::MakeSpaced},
       mrg32k3a::MergedAlgebra}};
}

}  // namespace headwater::core
