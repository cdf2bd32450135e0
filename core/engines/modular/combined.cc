// Any engines side by side, joined by addition modulo 1 or by XOR (Marsaglia 1985; L'Ecuyer 1988).
//
// A part with a period of at most 2^64 runs round its cycle. If all are such, streams are laid out
// along their common period. Otherwise the long parts are read at the address itself, so streams
// are disjoint because theirs are.
#include <algorithm>
#include <array>
#include <utility>

#include "core/engines/modular/algebra.h"
#include "core/engines/modular/combiner.h"
#include "core/engines/modular/primes.h"
#include "core/engines/state.h"

namespace headwater::core {
namespace {

constexpr size_t kMostCombinedParts = 8;
// A generator that is not invertible has reached its cycle after this many steps.
constexpr uint64_t kLongestTail = uint64_t{1} << 20;

bool RunsRoundCycle(const EnginePtr& part) { return part->traits().cycle.has_value(); }

// The position that stands for `steps` on a cycle.
uint64_t PositionOnCycle(const Steps& steps, Uint128 cycle) {
  if (steps.BitLength() <= 64 || cycle == kTwoTo64) return steps.limbs[0];
  const auto length = static_cast<uint64_t>(cycle);
  const uint64_t position = steps % length;
  const bool may_be_in_tail = position < kLongestTail && length <= UINT64_MAX / 2;
  return position + (may_be_in_tail ? (kLongestTail / length + 1) * length : 0);
}

struct CombinedParts {
  std::unique_ptr<Generator> At(const Address& address, const Steps& steps, Path path) const {
    std::vector<std::unique_ptr<Generator>> generators;
    for (const EnginePtr& engine : engines) {
      const std::optional<Uint128> cycle = engine->traits().cycle;
      generators.push_back(
          engine->At(cycle ? Address{.position = PositionOnCycle(steps, *cycle)} : address, path));
    }
    return combiner.Join(std::move(generators));
  }

  std::vector<EnginePtr> engines;
  Combiner combiner;
};

class CombinedEngine final : public Engine {
 public:
  CombinedEngine(CombinedParts parts, const Layout& layout)
      : Engine(layout.Describe(parts.combiner.traits())),
        parts_(std::move(parts)),
        layout_(layout) {}

  std::unique_ptr<Generator> At(const Address& address, Path path) const override {
    return parts_.At(address, layout_.StepsTo(address), path);
  }

 private:
  CombinedParts parts_;
  Layout layout_;
};

// The parts' common period, less the factors that cancel in the output: two LCGs modulo 2^e both
// flip their top bit after half a period.
BigInteger CombinedPeriod(const CombinedParts& parts) {
  BigInteger period = 1;
  Factors factors;
  for (const EnginePtr& engine : parts.engines) {
    const BigInteger cycle = ToBig(engine->traits().cycle.value_or(1));
    period = lcm(period, cycle);
    MultiplyIn(factors, cycle);
  }
  const auto sample = [&](const BigInteger& steps) {
    std::array<uint64_t, 256> bits;
    parts.At({}, ToSteps(steps + kLongestTail), Path::kVector)->Bits(bits);
    return bits;
  };
  if (BitLength(period) >= Steps::kBits) return period;
  const auto start = sample(0);
  for (const auto& [prime, exponent] : factors.powers) {
    while (period % prime == 0 && sample(period / prime) == start) period /= prime;
  }
  return period;
}

// Streams that are tied in one engine differ only by the others, which may each be weak alone.
std::string FlawOfParts(const CombinedParts& parts,
                        std::span<const std::optional<Algebra>> algebras, const Steps& distance) {
  constexpr int kNeighbours = 8;
  for (size_t part = 0; part < algebras.size(); ++part) {
    const BigInteger cycle = ToBig(parts.engines[part]->traits().cycle.value_or(0));
    const bool comes_round = cycle != 0 && cycle < kNeighbours * gcd(cycle, ToBig(distance));
    if (comes_round || (algebras[part] && TiesStreams(*algebras[part], distance))) {
      return absl::StrCat("are related in engine ", part + 1, " of the combination");
    }
  }
  return "";
}

absl::StatusOr<Layout> LayOutCombined(const CombinedParts& parts,
                                      std::span<const std::optional<Algebra>> algebras, bool adds,
                                      const Seeding& seeding) {
  Cycle cycle = Cycle::Long();
  cycle.flaw = [&](const Steps& distance) { return FlawOfParts(parts, algebras, distance); };
  if (std::ranges::all_of(parts.engines, RunsRoundCycle)) {
    const BigInteger period = CombinedPeriod(parts);
    if (period == 1) {
      return Invalid("combined.of", "these engines cancel, leaving one value for ever");
    }
    if (period < ToBig(cycle.period)) {
      cycle.period = ToSteps(period);
      cycle.exact = true;
    }
    std::vector<Algebra> summed;
    for (const std::optional<Algebra>& algebra : algebras) {
      if (adds && algebra) summed.push_back(*algebra);
    }
    if (summed.size() == parts.engines.size()) cycle.merit = MeritOfSum(summed);
    return LayOut(cycle, seeding.spacing);
  }
  HW_ASSIGN_OR_RETURN(Layout layout, LayOut(cycle, seeding.spacing));
  for (const EnginePtr& engine : parts.engines) {
    if (RunsRoundCycle(engine)) continue;
    const Capacity& own = engine->traits().capacity;
    layout.capacity = {std::min(layout.capacity.streams, own.streams),
                       std::min(layout.capacity.substreams, own.substreams),
                       std::min(layout.capacity.positions, own.positions)};
  }
  return layout;
}

absl::StatusOr<EnginePtr> MakeCombinedPart(const Spec& spec, const EngineEntry& entry,
                                           const Seeding& seeding) {
  if (entry.takes_spacing) {
    Seeding endless = seeding;
    endless.spacing = {.kind = Spacing::Kind::kNone};
    HW_ASSIGN_OR_RETURN(const EnginePtr engine, MakeEngine(spec, endless));
    if (RunsRoundCycle(engine)) return engine;
  }
  return MakeEngine(spec, seeding);
}

absl::StatusOr<EnginePtr> MakeCombined(const Arguments& arguments, const Seeding& seeding) {
  const std::vector<Spec>& specs = arguments.NestedList("of");
  HW_ASSIGN_OR_RETURN(const std::vector<uint64_t> seeds,
                      GivenOrHashedState(seeding, std::vector<WordRange>(specs.size())));
  const Like like = seeding.state.empty() ? Like::kHeadwater : Like::kReference;
  std::vector<EnginePtr> engines;
  const bool adds = arguments.Choice("op") == "add";
  std::vector<std::optional<Algebra>> algebras;
  for (const Spec& spec : specs) {
    HW_ASSIGN_OR_RETURN(const EngineEntry* entry, FindEngine(spec.name));
    if (entry->grade == Grade::kQuasiRandom || entry->name == "combined") {
      return arguments.Refuse("of", "must be pseudo-random engines other than combined; got ",
                              spec.name);
    }
    const Seeding own{
        .value = SeedValue(seeds[engines.size()]), .like = like, .spacing = seeding.spacing};
    const absl::StatusOr<EnginePtr> engine = MakeCombinedPart(spec, *entry, own);
    if (!engine.ok()) {
      return arguments.Refuse("of", "engine ", engines.size() + 1, ": ", engine.status().message());
    }
    engines.push_back(*engine);
    HW_ASSIGN_OR_RETURN(algebras.emplace_back(), AlgebraOf(spec, own));
  }
  CombinedParts parts{engines, Combiner(engines, adds)};
  HW_ASSIGN_OR_RETURN(Layout layout, LayOutCombined(parts, algebras, adds, seeding));
  return std::make_shared<CombinedEngine>(std::move(parts), layout);
}

}  // namespace

std::vector<ModularEntry> CombinedEntries() {
  return {{{.name = "combined",
            .family = "Combined",
            .summary = "Any engines, joined by addition modulo 1 or by XOR",
            .parameters = {NestedSpecs("of", "The engines").Length(2, kMostCombinedParts),
                           Choice("op", "How their values are joined", {"add", "xor"})},
            .example = "combined(of=[minstd,lcg(a=69069,c=1,m=2^32)])",
            .grade = Grade::kWeak,
            .better = "mrg32k3a",
            .period = "the least common multiple of its engines', at most",
            .state = "for each engine, its seed under --like reference, such as an LCG's x0",
            .spacing = "that of its engines with periods above 2^64, or else chosen for the common "
                       "period; --spacing N or none",
            .takes_spacing = true,
            .make = MakeCombined}}};
}

}  // namespace headwater::core
