// What can be known of an engine without drawing from it. Integers of any size are decimal text.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/engines/catalogue.h"

namespace headwater::analysis {

struct PeriodBounds {
  bool exact() const { return at_least == divides; }

  std::string at_least;
  std::string divides;  // Empty if no multiple of the period is known.
};

// One of the conditions for the longest period that an engine of this form can have.
struct Condition {
  std::string statement;
  std::optional<bool> holds;  // Unset if that could not be decided.
  std::string evidence = {};  // Of a failure.
};

// Knuth's figures (TAOCP 3.3.4) for tuples of successive values.
struct SpectralRow {
  int dimension = 0;
  std::string nu_squared;
  double plane_distance = 0;  // 1/nu.
  double merit = 0;           // S: nu over the best that any lattice of as many points could have.
  double mu = 0;              // Knuth passes 0.1 and praises 1.
};

struct SpectralTable {
  std::string modulus;
  std::string subject;  // Which points these are.
  std::vector<SpectralRow> rows;
};

struct Analysis {
  std::string engine;  // In canonical form.
  const core::EngineEntry* entry = nullptr;
  // From the given seed, or else from a hashed one. Unset where the catalogue's words must do.
  std::optional<PeriodBounds> period;
  std::optional<PeriodBounds> longest_period;
  std::vector<Condition> conditions;
  std::vector<SpectralTable> spectral;
  // Unset if the seed would be refused.
  std::optional<core::EngineTraits> traits;
  std::vector<std::string> notes;
};

// Unless `like` is given, a `seed` follows the engine's reference convention if it has one, so it
// is an LCG's x0.
absl::StatusOr<Analysis> Analyze(const core::Spec& engine,
                                 const std::optional<core::SeedValue>& seed,
                                 const std::vector<uint64_t>& state,
                                 std::optional<core::Like> like = std::nullopt,
                                 const core::Spacing& spacing = {});

}  // namespace headwater::analysis
