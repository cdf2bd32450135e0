// The sequences of van der Corput (1935), Halton (1960) and Faure (1982), in their natural order.
#include "core/base/interrupt.h"
#include "core/engines/quasi/points.h"
#include "core/engines/quasi/radical_inverse.h"

namespace headwater::core::quasi {
namespace {

uint32_t PrimeBaseFrom(uint32_t least) {
  while (!IsPrimeBase(least)) ++least;
  return least;
}

absl::StatusOr<EnginePtr> MakeRadicalEngine(const std::vector<uint32_t>& bases, uint32_t powers,
                                            const Arguments& arguments, const Seeding& seeding) {
  return MakePointEngine(MakeRadicalInverses(bases, powers), {.dimension = bases.size() * powers},
                         arguments, seeding);
}

absl::StatusOr<EnginePtr> MakeVanDerCorput(const Arguments& arguments, const Seeding& seeding) {
  return MakeRadicalEngine({static_cast<uint32_t>(arguments.Integer("base"))}, 1, arguments,
                           seeding);
}

absl::StatusOr<EnginePtr> MakeHalton(const Arguments& arguments, const Seeding& seeding) {
  std::vector<uint32_t> bases(static_cast<size_t>(arguments.Integer("dimension")));
  for (size_t j = 0; j < bases.size(); ++j) {
    PollEvery<16>(j);
    bases[j] = PrimeBaseFrom(j == 0 ? 2 : bases[j - 1] + 1);
  }
  return MakeRadicalEngine(bases, 1, arguments, seeding);
}

absl::StatusOr<EnginePtr> MakeFaure(const Arguments& arguments, const Seeding& seeding) {
  const auto dimension = static_cast<uint32_t>(arguments.Integer("dimension"));
  const uint32_t smallest = PrimeBaseFrom(dimension);
  const uint32_t base =
      arguments.Has("base") ? static_cast<uint32_t>(arguments.Integer("base")) : smallest;
  if (base < smallest || !IsPrimeBase(base)) {
    return arguments.Refuse("base", "must be a prime that is at least the dimension, such as ",
                            smallest, "; got ", base);
  }
  return MakeRadicalEngine({base}, dimension, arguments, seeding);
}

}  // namespace

EngineEntry VanDerCorputEntry() {
  return PointEntry({.name = "van_der_corput",
                     .summary = "The index's digits mirrored at the point; one dimension",
                     .parameters = {Integer("base", "Of the digits", 2, kMaxBase).Default("2"),
                                    ScramblingParameter()},
                     .make = MakeVanDerCorput});
}

EngineEntry HaltonEntry() {
  return PointEntry({.name = "halton",
                     .summary = "van der Corput sequences in the bases 2, 3, 5 and so on",
                     .parameters = {DimensionParameter(), ScramblingParameter()},
                     .example = "halton(dimension=4)",
                     .make = MakeHalton});
}

EngineEntry FaureEntry() {
  return PointEntry(
      {.name = "faure",
       .summary = "Faure's (0, s)-sequence in one prime base",
       .parameters = {DimensionParameter(),
                      Integer("base", "A prime, at least the dimension; the smallest by default", 2,
                              kMaxBase)
                          .Optional(),
                      ScramblingParameter()},
       .example = "faure(dimension=4)",
       .make = MakeFaure});
}

}  // namespace headwater::core::quasi
