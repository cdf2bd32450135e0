// Two combinations of multiplicative generators, each of which is close to one LCG with the product
// of their moduli: L'Ecuyer's (CACM 1988), and Wichmann and Hill's (AS 183, 1982).
#include <algorithm>
#include <array>
#include <vector>

#include "core/engines/modular/algebra.h"
#include "core/engines/modular/lehmer.h"
#include "core/engines/spaced_engine.h"
#include "core/engines/state.h"
#include "core/engines/stepping.h"

namespace headwater::core {
namespace {

constexpr std::array<Lehmer, 3> kWichmannHill = {{{171, 30269}, {172, 30307}, {170, 30323}}};
constexpr uint64_t kWichmannHillModulus =
    kWichmannHill[0].m * kWichmannHill[1].m * kWichmannHill[2].m;

absl::StatusOr<Algebra> LehmersAlgebra(std::span<const Lehmer> lehmers, const Seeding& seeding) {
  HW_ASSIGN_OR_RETURN(const std::vector<uint64_t> state, SeedLehmers(lehmers, seeding));
  std::vector<Algebra> parts;
  for (size_t i = 0; i < state.size(); ++i) {
    parts.push_back({Recurrence(Modulus(lehmers[i].m), {lehmers[i].a}), {{state[i]}}});
  }
  return MergeAlgebras(parts);
}

struct Ecuyer1988State {
  uint64_t Next() {
    x = kEcuyer1988[0].Next(x);
    y = kEcuyer1988[1].Next(y);
    return EcuyerDifference(x, y);
  }

  uint64_t x;
  uint64_t y;
};

std::unique_ptr<Generator> StartEcuyer1988(uint64_t merged) {
  return MakeSteppingGenerator(
      Ecuyer1988State{merged % kEcuyer1988[0].m, merged % kEcuyer1988[1].m}, EcuyerUniform());
}

// AS 183 has no integer output. Its bits here are the exact sum of the three fractions, modulo 1,
// times the product of the moduli.
class WichmannHillGenerator final : public Generator {
 public:
  explicit WichmannHillGenerator(uint64_t merged) {
    for (size_t i = 0; i < 3; ++i) state_[i] = static_cast<uint32_t>(merged % kWichmannHill[i].m);
  }

  void Bits(std::span<uint64_t> out) override {
    for (uint64_t& bits : out) {
      Step();
      bits = (state_[0] * (kWichmannHillModulus / kWichmannHill[0].m) +
              state_[1] * (kWichmannHillModulus / kWichmannHill[1].m) +
              state_[2] * (kWichmannHillModulus / kWichmannHill[2].m)) %
             kWichmannHillModulus;
    }
  }

  void Uniforms(std::span<double> out) override {
    for (double& uniform : out) {
      Step();
      const double sum = Fraction(0) + Fraction(1) + Fraction(2);
      uniform = sum - static_cast<int>(sum);
    }
  }

 private:
  uint32_t Stepped(size_t i) const {
    return static_cast<uint32_t>(kWichmannHill[i].Next(state_[i]));
  }
  void Step() { state_ = {Stepped(0), Stepped(1), Stepped(2)}; }
  double Fraction(size_t i) const { return state_[i] / static_cast<double>(kWichmannHill[i].m); }

  std::array<uint32_t, 3> state_ = {};
};

std::unique_ptr<Generator> StartWichmannHill(uint64_t merged) {
  return std::make_unique<WichmannHillGenerator>(merged);
}

// Bits run from 1 to `range` - 1, and a uniform is that over `range`.
ModularEntry LehmersEntry(EngineEntry listing, std::span<const Lehmer> lehmers, uint64_t range,
                          std::unique_ptr<Generator> (*start)(uint64_t merged)) {
  listing.family = "Combined";
  listing.grade = Grade::kWeak;
  listing.better = "mrg32k3a";
  listing.takes_spacing = true;
  listing.make = [=](const Arguments& /*none*/,
                     const Seeding& seeding) -> absl::StatusOr<EnginePtr> {
    HW_ASSIGN_OR_RETURN(const Algebra algebra, LehmersAlgebra(lehmers, seeding));
    HW_ASSIGN_OR_RETURN(const Layout layout, LayOutAlgebra(algebra, seeding));
    const EngineTraits traits{.lowest_bits = 1,
                              .highest_bits = range - 1,
                              .uniform_step = 1 / static_cast<double>(range)};
    return SpacedEngine::Make(layout, traits, [=](const Steps& steps, Path) {
      return start(algebra.recurrence.Jump(algebra.states.front(), steps).front());
    });
  };
  return {std::move(listing), [lehmers](const Arguments& /*none*/, const Seeding& seeding) {
            return LehmersAlgebra(lehmers, seeding);
          }};
}

}  // namespace

std::vector<ModularEntry> ClassicCombinationEntries() {
  return {
      LehmersEntry({.name = "ecuyer1988",
                    .summary = "The difference of two multiplicative generators (L'Ecuyer 1988)",
                    .period = "about 2^61",
                    .state = "s1 from 1 to 2147483562, s2 from 1 to 2147483398",
                    .spacing = "about 1.04 * 2^40 steps between streams; --spacing N or none",
                    .likes = {Like::kReference}},
                   kEcuyer1988, kEcuyer1988[0].m, StartEcuyer1988),
      LehmersEntry({.name = "wichmann_hill",
                    .summary = "The sum of three small generators (AS 183), as Excel 2007 names",
                    .period = "6953607871644",
                    .state = "x, y, z from 1 to 30268, 30306 and 30322",
                    .spacing = "about 1.04 * 2^28 steps between streams; --spacing N or none",
                    .likes = {Like::kReference, Like::kR}},
                   kWichmannHill, kWichmannHillModulus, StartWichmannHill)};
}

}  // namespace headwater::core
