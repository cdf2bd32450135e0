// L'Ecuyer's maximally equidistributed combined Tausworthe generators: taus88 (1996) and LFSR113
// (1999). The output is the XOR of components whose periods 2^k - 1 are coprime.
#include <algorithm>
#include <array>
#include <utility>

#include "core/engines/binary/entries.h"
#include "core/engines/binary/linear_engine.h"
#include "core/engines/state.h"

namespace headwater::core::gf2 {
namespace {

// The trinomial z^k + z^q + 1, taken s bits a step. The top k bits of a word are its state.
struct TausComponent {
  constexpr uint32_t Lowest() const { return uint32_t{1} << (32 - k); }
  constexpr uint32_t Step(uint32_t z) const {
    return (z & (0 - Lowest())) << s ^ (z << q ^ z) >> (k - s);
  }

  int k, q, s;
};

struct Taus88 {
  static constexpr std::array<TausComponent, 3> kComponents = {
      {{31, 13, 12}, {29, 2, 4}, {28, 3, 17}}};
  static constexpr int kWarmUp = 6;
};

struct Lfsr113 {
  static constexpr std::array<TausComponent, 4> kComponents = {
      {{31, 6, 18}, {29, 2, 2}, {28, 13, 7}, {25, 3, 13}}};
  static constexpr int kWarmUp = 10;
};

template <typename Taus>
void StepComponents(uint32_t* state, size_t steps, uint32_t* outputs, Path /*path*/) {
  constexpr size_t kCount = Taus::kComponents.size();
  std::array<uint32_t, kCount> z;
  std::copy_n(state, kCount, z.begin());
  for (size_t step = 0; step < steps; ++step) {
    uint32_t output = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < kCount; ++i) output ^= z[i] = Taus::kComponents[i].Step(z[i]);
    outputs[step] = output;
  }
  std::ranges::copy(z, state);
}

// The authors take a whole state, so `--like reference` spreads a seed as GSL does.
template <typename Taus>
absl::StatusOr<std::vector<uint32_t>> SeedComponents(const Seeding& seeding) {
  if (seeding.like != Like::kReference || !seeding.state.empty()) {
    std::vector<WordRange> ranges;
    ranges.reserve(Taus::kComponents.size());
    for (const TausComponent& part : Taus::kComponents)
      ranges.push_back({part.Lowest(), UINT32_MAX});
    HW_ASSIGN_OR_RETURN(const std::vector<uint64_t> words, GivenOrHashedState(seeding, ranges));
    return std::vector<uint32_t>(words.begin(), words.end());
  }
  HW_ASSIGN_OR_RETURN(const Int128 seed, ConventionalSeed(seeding, 0, UINT32_MAX));
  uint32_t word = std::max<uint32_t>(seed, 1);
  std::vector<uint32_t> state;
  for (const TausComponent& part : Taus::kComponents) {
    word *= 69069;
    if (word < part.Lowest()) word += part.Lowest();
    state.push_back(word);
  }
  std::array<uint32_t, Taus::kWarmUp> dropped;
  StepComponents<Taus>(state.data(), dropped.size(), dropped.data(), Path::kScalar);
  return state;
}

template <typename Taus>
absl::StatusOr<EnginePtr> MakeCombinedTausworthe(const Arguments& /*none*/,
                                                 const Seeding& seeding) {
  Shape shape = {.state_words = Taus::kComponents.size(), .degree = 0, .slide = 0};
  Cycle cycle = {.period = 1};
  for (const TausComponent& part : Taus::kComponents) {
    shape.degree += part.k;
    cycle.period = cycle.period * ((uint64_t{1} << part.k) - 1);
  }
  static const RecurrencePtr<uint32_t> kRecurrence =
      std::make_shared<Recurrence<uint32_t>>(shape, StepComponents<Taus>);
  HW_ASSIGN_OR_RETURN(std::vector<uint32_t> state, SeedComponents<Taus>(seeding));
  HW_ASSIGN_OR_RETURN(const Layout layout, LayOut(cycle, seeding.spacing));
  return MakeLinearEngine(kRecurrence, std::move(state), layout,
                          WordReading<uint32_t>(shape, seeding.like));
}

}  // namespace

std::vector<EngineEntry> CombinedTauswortheEntries() {
  return {{.name = "lfsr113",
           .family = "Shift register",
           .summary = "Four Tausworthe components combined (L'Ecuyer 1999); GSL's taus113",
           .grade = Grade::kFair,
           .period = "(2^31-1)(2^29-1)(2^28-1)(2^25-1), about 2^113",
           .state = "four words below 2^32, at least 2, 8, 16 and 128",
           .spacing = "streams 1.08 * 2^72 and substreams 1.04 * 2^64 apart, coprime to the period",
           .likes = {Like::kReference},
           .takes_spacing = true,
           .make = MakeCombinedTausworthe<Lfsr113>},
          {.name = "taus88",
           .family = "Shift register",
           .summary = "Three Tausworthe components combined (L'Ecuyer 1996); GSL's taus2",
           .grade = Grade::kFair,
           .period = "(2^31-1)(2^29-1)(2^28-1), about 2^88",
           .state = "three words below 2^32, at least 2, 8 and 16",
           .spacing = "streams 1.04 * 2^64 apart, coprime to the period; one substream",
           .likes = {Like::kReference},
           .takes_spacing = true,
           .make = MakeCombinedTausworthe<Taus88>}};
}

}  // namespace headwater::core::gf2
