// Linear congruential generators, x <- (a x + c) mod m (Lehmer 1951; Knuth, TAOCP 3.2.1). The first
// value is x1, the one after the seed.
#include "core/engines/modular/algebra.h"
#include "core/engines/modular/lcg_generator.h"
#include "core/engines/modular/output.h"
#include "core/engines/spaced_engine.h"
#include "core/engines/state.h"

namespace headwater::core {
namespace {

// The period depends on the grain alone, and is longest where that is gcd(a - 1, c, m). Such seeds
// are never more than about a hundred apart.
uint64_t HashedLcgSeed(const Recurrence& lcg, const SeedValue& value) {
  const Modulus m = lcg.modulus();
  const Uint128 finest = m.Gcd(std::gcd(lcg.multipliers().front() - 1, lcg.constant()));
  const WordRange range{0, m.last()};
  uint64_t x = HashedState(value, {&range, 1}).front();
  while (Algebra{lcg, {{x}}}.Grain() != finest) x = m.Add(x, 1);
  return x;
}

absl::StatusOr<Algebra> SeedLcg(const Recurrence& lcg, const Seeding& seeding) {
  const WordRange range{lcg.constant() == 0 ? 1U : 0U, lcg.modulus().last()};
  if (!seeding.state.empty()) {
    HW_RETURN_IF_ERROR(CheckState(seeding.state, 1, range));
    return Algebra{lcg, {seeding.state}};
  }
  if (seeding.like == Like::kHeadwater) return Algebra{lcg, {{HashedLcgSeed(lcg, seeding.value)}}};
  HW_ASSIGN_OR_RETURN(const Int128 x0, ConventionalSeed(seeding, range.low, range.high));
  return Algebra{lcg, {{static_cast<uint64_t>(x0)}}};
}

absl::StatusOr<Algebra> LcgAlgebra(const Arguments& arguments, const Seeding& seeding) {
  const Int128 m = arguments.Integer("m");
  for (const absl::string_view name : {"a", "c"}) {
    if (arguments.Integer(name) < m) continue;
    return arguments.Refuse(name, "must be below m (", Readable(m), "); got ",
                            Readable(arguments.Integer(name)));
  }
  return SeedLcg(Recurrence(Modulus(m), {static_cast<uint64_t>(arguments.Integer("a"))},
                            static_cast<uint64_t>(arguments.Integer("c"))),
                 seeding);
}

absl::StatusOr<EnginePtr> MakeLcg(const absl::StatusOr<Algebra>& seeded, const Seeding& seeding,
                                  absl::string_view output) {
  HW_ASSIGN_OR_RETURN(const Algebra algebra, seeded);
  HW_ASSIGN_OR_RETURN(const Layout layout, LayOutAlgebra(algebra, seeding));
  const ResidueUniform uniform(algebra.recurrence.modulus(), output);
  // Without a constant, 0 is absorbing, and a state that leads there has been refused.
  const uint64_t lowest = algebra.recurrence.constant() == 0 ? 1 : 0;
  return SpacedEngine::Make(
      layout, uniform.Traits(lowest, algebra.Grain()), [=](const Steps& steps, Path path) {
        const Recurrence& lcg = algebra.recurrence;
        return StartLcg(lcg, lcg.Jump(algebra.states.front(), steps).front(), uniform, path);
      });
}

ModularEntry LcgPreset(absl::string_view name, absl::string_view summary, uint64_t a, uint64_t m) {
  const auto algebra = [=](const Arguments& /*none*/, const Seeding& seeding) {
    return SeedLcg(Recurrence(Modulus(m), {a}), seeding);
  };
  return {{.name = name,
           .family = "Congruential",
           .summary = summary,
           .grade = Grade::kWeak,
           .better = "mrg32k3a",
           .period = m % 2 == 0 ? "2^29 from an odd seed" : "2^31-2",
           .state = "x0, from 1 to m-1",
           .spacing = "about 1.04 * 2^24 steps between streams; --spacing N or none",
           .likes = {Like::kReference},
           .takes_spacing = true,
           .make =
               [=](const Arguments& none, const Seeding& seeding) {
                 return MakeLcg(algebra(none, seeding), seeding, kOverM);
               }},
          algebra};
}

}  // namespace

std::vector<ModularEntry> LcgEntries() {
  constexpr uint64_t kMersenne31 = (uint64_t{1} << 31) - 1;
  return {
      {{.name = "lcg",
        .family = "Congruential",
        .summary = "x <- (a x + c) mod m, mixed or multiplicative (Lehmer 1951)",
        .parameters = {Integer("a", "Multiplier, below m", 1, UINT64_MAX),
                       Integer("c", "Increment, below m", 0, UINT64_MAX).Default("0"),
                       Integer("m", "Modulus", 2, kTwoTo64), OutputParameter(kOverM)},
        .example = "lcg(a=6364136223846793005,c=1442695040888963407,m=2^64)",
        .grade = Grade::kWeak,
        .better = "pcg64dxsm",
        .period = "m at most; see `headwater analyze`",
        .state = "x0, below m, and not 0 if c is 0",
        .spacing = kSpacingByPeriod,
        .likes = {Like::kReference},
        .takes_spacing = true,
        .make =
            [](const Arguments& arguments, const Seeding& seeding) {
              return MakeLcg(LcgAlgebra(arguments, seeding), seeding, arguments.Choice("output"));
            }},
       LcgAlgebra},
      LcgPreset("minstd", "a = 16807, m = 2^31-1 (Lewis, Goodman and Miller 1969)", 16807,
                kMersenne31),
      LcgPreset("minstd_48271", "a = 48271, m = 2^31-1 (Park, Miller and Stockmeyer 1993)", 48271,
                kMersenne31),
      LcgPreset("simscript", "a = 630360016, m = 2^31-1 (Payne, Rabung and Bogyo 1969)", 630360016,
                kMersenne31),
      LcgPreset("randu", "a = 65539, m = 2^31; its triples lie on 15 planes", 65539,
                kMersenne31 + 1)};
}

}  // namespace headwater::core
