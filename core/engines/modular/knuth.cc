// Knuth's ran_array and ranf_array, as revised in 2002 (TAOCP 3.6): X[j] = X[j-100] - X[j-37] mod
// 2^30, and X[j] = X[j-100] + X[j-37] mod 1 in 52-bit fractions. Of each 1009 values the first 100
// are used, so position n is X[1009 (n / 100) + n % 100].
#include <algorithm>
#include <array>
#include <type_traits>
#include <utility>
#include <vector>

#include "core/engines/modular/algebra.h"
#include "core/engines/spaced_engine.h"
#include "core/engines/state.h"
#include "core/engines/stepping.h"

namespace headwater::core {
namespace {

constexpr size_t kKnuthLongLag = 100;
constexpr size_t kKnuthShortLag = 37;
constexpr size_t kKnuthBatch = 1009;
constexpr uint32_t kKnuthSeeds = (1 << 30) - 2;

// `Word` is uint32_t for the integer version and uint64_t for the double one.
template <typename Word>
class KnuthState {
 public:
  static constexpr bool kSubtracts = std::is_same_v<Word, uint32_t>;
  static constexpr int kBits = kSubtracts ? 30 : 52;
  static constexpr Word kMask = (Word{1} << kBits) - 1;

  static Recurrence Linear() {
    std::vector<uint64_t> multipliers(kKnuthLongLag);
    multipliers[kKnuthLongLag - 1] = 1;
    multipliers[kKnuthShortLag - 1] = Combine(0, 1);
    return {Modulus(Uint128{kMask} + 1), std::move(multipliers)};
  }

  // ran_start and ranf_start.
  static Recurrence::State Start(uint32_t seed) {
    std::array<Word, 2 * kKnuthLongLag - 1> x = {};
    Word bootstrap = kSubtracts ? (seed + 2) & (kMask - 1) : 2 * (Word{seed} + 2);
    for (size_t j = 0; j < kKnuthLongLag; ++j) {
      x[j] = bootstrap;
      bootstrap *= 2;
      if (bootstrap > kMask) bootstrap -= kMask - 1;
    }
    ++x[1];
    for (int squarings = 69; squarings > 0; seed /= 2) {
      for (size_t j = kKnuthLongLag - 1; j > 0; --j) {
        x[2 * j] = x[j];
        x[2 * j - 1] = 0;
      }
      for (size_t j = x.size() - 1; j >= kKnuthLongLag; --j) {
        for (const size_t lag : {kKnuthLongLag - kKnuthShortLag, kKnuthLongLag}) {
          x[j - lag] = Combine(x[j - lag], x[j]);
        }
      }
      if (seed % 2 == 1) {
        std::rotate(x.begin(), x.begin() + kKnuthLongLag - 1, x.begin() + kKnuthLongLag);
        x[kKnuthShortLag] = Combine(x[kKnuthShortLag], x[0]);
      }
      if (seed == 0) --squarings;
    }
    std::rotate(x.begin(), x.begin() + kKnuthShortLag, x.begin() + kKnuthLongLag);
    return Linear().Jump({x.begin(), x.begin() + kKnuthLongLag}, 10 * x.size());
  }

  explicit KnuthState(const Recurrence::State& state) {
    std::ranges::copy(state, x_.begin() + kKnuthBatch);
  }

  std::span<const Word> NextBlock() {
    std::copy_n(x_.begin() + kKnuthBatch, kKnuthLongLag, x_.begin());
    for (size_t j = kKnuthLongLag; j < x_.size(); ++j) {
      x_[j] = Combine(x_[j - kKnuthLongLag], x_[j - kKnuthShortLag]);
    }
    return {x_.data(), kKnuthLongLag};
  }

 private:
  static constexpr Word Combine(Word x, Word y) { return (kSubtracts ? x - y : x + y) & kMask; }

  // A batch and the next state, rounded up to whole vectors.
  std::array<Word, kKnuthLongLag + kKnuthBatch + 7> x_ = {};
};

// R scales by a constant a little above 2^-30, and moves 0 inside.
struct RKnuthUniform {
  double operator()(uint32_t bits) const {
    return bits == 0 ? 0.5 * 2.328306437080797e-10 : bits * 9.31322574615479e-10;
  }
};

template <typename Word>
absl::StatusOr<Recurrence::State> SeedKnuth(const Seeding& seeding) {
  using State = KnuthState<Word>;
  Recurrence::State state;
  if (!seeding.state.empty() || seeding.like == Like::kHeadwater) {
    const std::vector<WordRange> ranges(kKnuthLongLag, {0, State::kMask});
    HW_ASSIGN_OR_RETURN(state, GivenOrHashedState(seeding, ranges));
    if (std::ranges::all_of(state, [](uint64_t x) { return x % 2 == 0; })) {
      if (!seeding.state.empty())
        return Invalid("state", "needs an odd number, for the full period");
      ++state.back();
    }
  } else if (seeding.like == Like::kR) {
    HW_ASSIGN_OR_RETURN(const RSeeder seeder, RSeeder::Make(seeding));
    state = State::Start(seeder.current() % (kKnuthSeeds - 1));
  } else {
    HW_ASSIGN_OR_RETURN(const Int128 seed, ConventionalSeed(seeding, 0, kKnuthSeeds - 1));
    state = State::Start(static_cast<uint32_t>(seed));
  }
  return state;
}

template <typename Word>
absl::StatusOr<EnginePtr> MakeKnuth(const Arguments& /*none*/, const Seeding& seeding) {
  using State = KnuthState<Word>;
  HW_ASSIGN_OR_RETURN(const Recurrence::State start, SeedKnuth<Word>(seeding));
  // Streams stay within one lap of X, whose period is (2^100 - 1) m / 2.
  const Steps lap = Steps((Uint128{1} << kKnuthLongLag) - 1) * (State::kMask / 2 + 1);
  HW_ASSIGN_OR_RETURN(
      const Layout layout,
      LayOut({.period = lap / kKnuthBatch * kKnuthLongLag, .exact = false}, seeding.spacing));
  const Like like = seeding.like;
  const ScaledUniform uniform{like == Like::kHeadwater ? 0.5 : 0, 1 / (State::kMask + 1.0)};
  const EngineTraits traits{.highest_bits = State::kMask,
                            .uniform_step = uniform.scale,
                            .touches_ends = like == Like::kReference,
                            .table_bytes = kKnuthLongLag * sizeof(uint64_t),
                            .state_bytes = sizeof(State)};
  return SpacedEngine::Make(layout, traits, [=](const Steps& position, Path) {
    // R never gives the first batch.
    const Steps batch = position / kKnuthLongLag + Steps(like == Like::kR ? 1 : 0);
    const State state(State::Linear().Jump(start, batch * kKnuthBatch));
    const size_t skipped = position % kKnuthLongLag;
    if constexpr (State::kSubtracts) {
      if (like == Like::kR) return MakeBlockGenerator(state, RKnuthUniform(), skipped);
    }
    return MakeBlockGenerator(state, uniform, skipped);
  });
}

}  // namespace

std::vector<ModularEntry> KnuthEntries() {
  return {
      {{.name = "knuth_taocp_2002",
        .family = "Lagged",
        .summary = "Knuth's ran_array: lags 100 and 37 modulo 2^30, using 100 values of each 1009",
        .grade = Grade::kFair,
        .period = "(2^100-1) 2^29 before discarding",
        .state = "X[0] to X[99], each below 2^30 and not all even",
        .spacing =
            "about 2^85 positions between streams, 2^64 between substreams; --spacing N or none",
        .likes = {Like::kReference, Like::kR},
        .takes_spacing = true,
        .make = MakeKnuth<uint32_t>}},
      {{.name = "knuth_taocp_2002_double",
        .family = "Lagged",
        .summary = "Knuth's ranf_array: the same lags, added as 52-bit fractions",
        .grade = Grade::kFair,
        .period = "(2^100-1) 2^51 before discarding",
        .state = "X[0] to X[99] times 2^52, not all even",
        .spacing =
            "about 2^96 positions between streams, 2^64 between substreams; --spacing N or none",
        .likes = {Like::kReference},
        .takes_spacing = true,
        .make = MakeKnuth<uint64_t>}}};
}

}  // namespace headwater::core
