// What the modular engines have in common: a linear recurrence, from which come their period,
// their layout and their analysis.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/engines/catalogue.h"
#include "core/engines/layout.h"
#include "core/engines/modular/recurrence.h"

namespace headwater::core {

// The highest order of an MRG. Up to it, a spacing has to pass the spectral test.
inline constexpr size_t kHighestOrder = 128;

// A seeded engine as a linear recurrence.
struct Algebra {
  enum class View {
    kOutput,    // The one sequence is the output.
    kNearby,    // The one sequence over m is the uniform, or is within rounding of it.
    kIndirect,  // The output is made from the sequences, so it does not have their lattice.
  };

  // The greatest divisor of m modulo which the first sequence is constant.
  Uint128 Grain() const;

  // `traits` with the memory of an engine that holds this, and of its LaggedState.
  EngineTraits WithLaggedSizes(EngineTraits traits) const;

  Recurrence recurrence;
  // One, or several that move together, such as the bit planes of an XOR generator.
  std::vector<Recurrence::State> states;
  View view = View::kOutput;
};

// The recurrence modulo the product of the parts' moduli, which are primes with a product below
// 2^64. Its values reduce to each part's (L'Ecuyer 1996). The parts have no constants.
Algebra MergeAlgebras(std::span<const Algebra> parts);

// A state hashed from `value` whose period is the longest that the recurrence has.
Recurrence::State LongestCycleState(const Recurrence& recurrence, const SeedValue& value);

// The spectral test across streams for the sum of these, modulo 1. It is unset unless the sum has
// the lattice of one recurrence, as it has if the orders are equal and the moduli coprime.
std::function<int(const Steps& distance)> MeritOfSum(std::span<const Algebra> parts);

// Whether a distance ties streams closely (S below 0.01) in this recurrence, which need not be the
// output: it may be one engine of a combination, or the exponents of a product.
bool TiesStreams(Algebra algebra, const Steps& distance);

// Lays streams out along the cycle from the algebra's state. Refuses a state that ends in a fixed
// point, and warns of one on a shorter cycle than it could be.
absl::StatusOr<Layout> LayOutAlgebra(const Algebra& algebra, const Seeding& seeding);

// A catalogue entry, with the algebra that `headwater analyze` reads if the engine has one.
struct ModularEntry {
  using AlgebraMaker = std::function<absl::StatusOr<Algebra>(const Arguments&, const Seeding&)>;

  EngineEntry listing;
  AlgebraMaker algebra = {};
};

std::vector<ModularEntry> ModularEntries();

// Empty if the engine is no linear recurrence.
absl::StatusOr<std::optional<Algebra>> AlgebraOf(const Spec& engine, const Seeding& seeding);

// The catalogue's words for the default rule of layout.h.
inline constexpr absl::string_view kSpacingByPeriod =
    "chosen for the period, and 2^24 steps or more where that allows; --spacing N or none";

}  // namespace headwater::core
