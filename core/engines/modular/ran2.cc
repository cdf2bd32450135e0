// ran2 of Numerical Recipes (Press et al. 1992): L'Ecuyer's 1988 pair behind a Bays-Durham shuffle.
// The shuffle depends on the whole history, so there is no jump, and an address is reached by
// stepping.
#include <algorithm>
#include <array>

#include "core/base/interrupt.h"
#include "core/engines/kept_jumps.h"
#include "core/engines/modular/algebra.h"
#include "core/engines/modular/lehmer.h"
#include "core/engines/spaced_engine.h"
#include "core/engines/stepping.h"

namespace headwater::core {
namespace {

// All of a seed's streams lie within this many steps, which take about a second.
constexpr uint64_t kRan2Reach = uint64_t{1} << 27;
// The state is kept at each multiple of this, so no walk is made twice.
constexpr uint64_t kRan2Leg = uint64_t{1} << 20;

class Ran2State {
 public:
  Ran2State(uint64_t x, uint64_t y) : x_(x), y_(y) {
    for (int warm_up = 0; warm_up < 8; ++warm_up) StepX();
    for (size_t i = table_.size(); i-- > 0;) table_[i] = StepX();
    last_ = table_[0];
  }

  uint64_t Next() {
    constexpr uint32_t kSlotWidth = 67108862;
    y_ = kEcuyer1988[1].Next(y_);
    uint32_t& slot = table_[last_ / kSlotWidth];
    last_ = static_cast<uint32_t>(EcuyerDifference(slot, y_));
    slot = StepX();
    return last_;
  }

 private:
  uint32_t StepX() { return static_cast<uint32_t>(x_ = kEcuyer1988[0].Next(x_)); }

  uint64_t x_;
  uint64_t y_;
  uint32_t last_ = 0;
  std::array<uint32_t, 32> table_ = {};
};

Ran2State Ran2After(Ran2State state, uint64_t steps) {
  InStrides(steps, kPassStride, [&state](size_t /*first*/, size_t count) {
    for (; count > 0; --count) state.Next();
  });
  return state;
}

// The book's uniform is a float. This is GSL's form of it, whose divisor rounds to 2^31 - 128.
struct Ran2FloatUniform {
  double operator()(uint64_t bits) const {
    return std::min(static_cast<float>(static_cast<int32_t>(bits)) / 2147483563.0F, 1 - 1.2e-7F);
  }
};

absl::StatusOr<EnginePtr> MakeRan2(const Arguments& /*none*/, const Seeding& seeding) {
  Seeding start = seeding;
  // As the book does.
  if (seeding.like == Like::kReference && seeding.value.decimal() == "0")
    start.value = SeedValue(1);
  HW_ASSIGN_OR_RETURN(const std::vector<uint64_t> seeds, SeedLehmers(kEcuyer1988, start));
  if (seeding.spacing.steps > kRan2Reach) {
    return Invalid("spacing", "must be from 1 to ", Readable(kRan2Reach), ", or none, since ran2 ",
                   "has no jump and steps no farther; got ", seeding.spacing.ToString());
  }
  HW_ASSIGN_OR_RETURN(Layout layout,
                      LayOut({.period = kRan2Reach, .exact = false}, seeding.spacing));
  layout.capacity.positions = std::min<Uint128>(layout.capacity.positions, kRan2Reach);
  layout.warnings.push_back(absl::StrCat("ran2 has no jump: it steps to an address, and all of a ",
                                         "seed's streams lie within ", Readable(kRan2Reach),
                                         " steps"));
  const bool floats = seeding.like == Like::kReference;
  const EngineTraits traits{.seek = Seek::kStepping,
                            .lowest_bits = 1,
                            .highest_bits = kEcuyer1988[0].m - 1,
                            .uniform_step = floats ? 0x1p-24 : EcuyerUniform()(1)};
  return SpacedEngine::Make(layout, traits, [=, kept = KeptJumps()](const Steps& steps, Path path) {
    Ran2State state(seeds[0], seeds[1]);
    for (uint64_t stop = kRan2Leg; stop <= steps.limbs[0]; stop += kRan2Leg) {
      state = kept.FindOrMake(stop, path, 0, [&] { return Ran2After(state, kRan2Leg); });
    }
    state = Ran2After(state, steps.limbs[0] % kRan2Leg);
    return floats ? MakeSteppingGenerator(state, Ran2FloatUniform())
                  : MakeSteppingGenerator(state, EcuyerUniform());
  });
}

}  // namespace

std::vector<ModularEntry> Ran2Entries() {
  return {
      {{.name = "ran2",
        .family = "Combined",
        .summary = "ecuyer1988 behind a shuffle (Numerical Recipes). It has no jump",
        .grade = Grade::kWeak,
        .better = "mrg32k3a",
        .period = "about 2^61, of which the first 2^27 steps are served",
        .state = "x from 1 to 2147483562 and y from 1 to 2147483398, before the table is filled",
        .spacing = "about 1.04 * 2^24 steps between streams; --spacing N or none",
        .likes = {Like::kReference},
        .takes_spacing = true,
        .make = MakeRan2}}};
}

}  // namespace headwater::core
