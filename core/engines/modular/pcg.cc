// Permuted congruential generators (O'Neill 2014): a 128-bit LCG behind a scrambler, XSL-RR or
// DXSM. States 2^k steps apart share their low k bits, which the scrambler hides only while k is
// modest, so a seed has at most 2^32 substreams.
#include <array>
#include <bit>
#include <optional>
#include <utility>

#include "core/base/interrupt.h"
#include "core/engines/modular/algebra.h"
#include "core/engines/modular/stream_merit.h"
#include "core/engines/numpy_seeds.h"
#include "core/engines/state.h"
#include "core/engines/stepping.h"

namespace headwater::core {
namespace {

constexpr Uint128 JoinWords(uint64_t high, uint64_t low) { return Uint128{high} << 64 | low; }

constexpr Uint128 kPcgDefaultIncrement = JoinWords(0x5851F42D4C957F2D, 0x14057B7EF767814F);
constexpr Uint128 kNumpyJump = JoinWords(0x9E3779B97F4A7C15, 0xF39CC0605CEDC835);

struct Lcg128 {
  // The authors' initialisation.
  static Lcg128 Start(Uint128 multiplier, Uint128 seed, Uint128 increment) {
    return {(seed + increment) * multiplier + increment, increment};
  }

  // Recurrence's jump for order 1, at a modulus beyond its reach (Brown 1994).
  Lcg128 Jumped(Uint128 multiplier, Uint128 steps) const {
    Lcg128 later = *this;
    for (Uint128 addend = increment; steps != 0; steps >>= 1) {
      if ((steps & 1) != 0) later.state = later.state * multiplier + addend;
      addend *= multiplier + 1;
      multiplier *= multiplier;
    }
    return later;
  }

  Uint128 state;
  Uint128 increment;
};

struct Pcg64State {
  static constexpr Uint128 kMultiplier = JoinWords(0x2360ED051FC65DA4, 0x4385DF649FCCF645);

  uint64_t Next() {
    lcg.state = lcg.state * kMultiplier + lcg.increment;
    return std::rotr(static_cast<uint64_t>(lcg.state >> 64 ^ lcg.state),
                     static_cast<int>(lcg.state >> 122));
  }

  Lcg128 lcg;
};

struct Pcg64DxsmState {
  static constexpr uint64_t kMultiplier = 0xDA942042E4DD58B5;

  uint64_t Next() {
    auto high = static_cast<uint64_t>(lcg.state >> 64);
    const uint64_t low = static_cast<uint64_t>(lcg.state) | 1;
    lcg.state = lcg.state * kMultiplier + lcg.increment;
    high = (high ^ high >> 32) * kMultiplier;
    return (high ^ high >> 48) * low;
  }

  Lcg128 lcg;
};

template <typename State>
class PcgEngine final : public Engine {
 public:
  PcgEngine(const Seeding& seeding, Lcg128 start, std::optional<NumpySeeds> spawner)
      : Engine(TraitsFor(seeding)),
        like_(seeding.like),
        start_(start),
        spawner_(std::move(spawner)) {}

  std::unique_ptr<Generator> At(const Address& address, Path /*path*/) const override {
    Lcg128 start = start_;
    if (spawner_) {
      // NumPy starts both engines with the multiplier of PCG64.
      const std::array<uint64_t, 4> words = spawner_->Words(address.stream);
      start = Lcg128::Start(Pcg64State::kMultiplier, JoinWords(words[0], words[1]),
                            2 * JoinWords(words[2], words[3]) + 1);
    }
    const Uint128 steps = like_ == Like::kNumpy ? kNumpyJump * address.substream + address.position
                                                : OwnLayout().StepsTo(address).Low128();
    const State state{start.Jumped(State::kMultiplier, steps)};
    return like_ == Like::kHeadwater ? MakeSteppingGenerator(state, WordUniform())
                                     : MakeSteppingGenerator(state, Top53Uniform());
  }

 private:
  // The same for every seed, since every odd increment gives the full period.
  static const Layout& OwnLayout() {
    static const auto* const kLayout = [] {
      const ScopedInterruptHook blocks_others(nullptr);
      const Steps period = Steps::PowerOfTwo(128);
      const auto merit = [&](const Steps& distance) {
        return StreamMerit(period, distance, [](const Steps& steps) {
          return std::vector<Steps>{Lcg128{1, 0}.Jumped(State::kMultiplier, steps.Low128()).state};
        });
      };
      return new Layout(*LayOut({.period = period, .merit = merit}, {}));
    }();
    return *kLayout;
  }

  static EngineTraits TraitsFor(const Seeding& seeding) {
    if (seeding.like == Like::kNumpy) return NumpySeeds::Traits(seeding, Uint128{1} << 32);
    const bool reference = seeding.like == Like::kReference;
    return OwnLayout().Describe({.seek = Seek::kInstant,
                                 .uniform_step = reference ? 0x1p-53 : 0x1p-52,
                                 .touches_ends = reference});
  }

  Like like_;
  Lcg128 start_;
  std::optional<NumpySeeds> spawner_;
};

template <typename State>
absl::StatusOr<EnginePtr> MakePcg(const Arguments& /*none*/, const Seeding& seeding) {
  Lcg128 start = {};
  std::optional<NumpySeeds> spawner;
  if (!seeding.state.empty() || seeding.like == Like::kHeadwater) {
    HW_ASSIGN_OR_RETURN(const std::vector<uint64_t> words,
                        GivenOrHashedState(seeding, std::array<WordRange, 4>()));
    if (!seeding.state.empty() && words[3] % 2 == 0) {
      return Invalid("state", "number 4, the increment's low word, must be odd; got ", words[3]);
    }
    start = {JoinWords(words[0], words[1]), JoinWords(words[2], words[3] | 1)};
  } else if (seeding.like == Like::kNumpy) {
    HW_ASSIGN_OR_RETURN(spawner, NumpySeeds::Make(seeding.value));
  } else {
    HW_ASSIGN_OR_RETURN(const Int128 seed, ConventionalSeed(seeding, 0, UINT64_MAX));
    start = Lcg128::Start(State::kMultiplier, seed, kPcgDefaultIncrement);
  }
  return std::make_shared<PcgEngine<State>>(seeding, start, std::move(spawner));
}

template <typename State>
ModularEntry PcgEntry(absl::string_view name, absl::string_view summary) {
  return {{.name = name,
           .family = "Modern",
           .summary = summary,
           .period = "2^128",
           .state = "the state's high and low words, then the odd increment's",
           .spacing = "about 2^87 steps between streams, 2^64 between substreams",
           .likes = {Like::kReference, Like::kNumpy},
           .make = MakePcg<State>}};
}

}  // namespace

std::vector<ModularEntry> PcgEntries() {
  return {PcgEntry<Pcg64State>("pcg64", "A permuted 128-bit LCG (O'Neill 2014); NumPy's default"),
          PcgEntry<Pcg64DxsmState>("pcg64dxsm", "PCG with a stronger scrambler, for many streams")};
}

}  // namespace headwater::core
