// A family of laws that a sample may be fitted to. To add one, give its law a reference model with
// a log density, and add a row to continuous_candidates.cc or count_candidates.cc.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "absl/strings/string_view.h"
#include "core/fitting/data.h"

namespace headwater::fitting {

using Numbers = std::vector<double>;

// Where a parameter may lie. The search maps each of these to the whole line.
enum class Range : uint8_t {
  kAbove,     // `floor`.
  kReal,      // Anywhere, and has no unit.
  kLocation,  // Anywhere, in the sample's unit.
  kChance,
  kLowEnd,   // Below the least value.
  kHighEnd,  // Above the greatest.
  kWidth,    // From the parameter before to above the greatest value.
  kInside,   // Between the two parameters before.
  // The rest are not searched for.
  kGiven,
  kLeast,   // The least value.
  kToMost,  // From the parameter before to the greatest value.
};

inline bool IsSearched(Range range) { return range < Range::kGiven; }

struct Unknown {
  absl::string_view name;
  Range range = Range::kAbove;
  // A search that ends nearer to the floor than this, or further from it, has found no maximum: it
  // is on its way to another law. The distance of an end from the sample is counted in spreads.
  double nearest = 0;
  double furthest = HUGE_VAL;
  double floor = 0;
  double regular_from = -HUGE_VAL;  // Below this, curvature does not give standard errors.
};

// Why a law does not suit a sample; empty if it does.
using Objection = absl::string_view (*)(const Data&);

struct Candidate {
  bool Has(Range range) const { return std::ranges::count(unknowns, range, &Unknown::range) > 0; }

  absl::string_view name;
  // From one that is named "shift" on, they are those of an `affine` around the law.
  std::vector<Unknown> unknowns;
  Numbers (*guess)(const Data&);
  Objection objection = nullptr;
  bool guess_is_best = false;
  absl::string_view law = {};  // A spec with any fixed arguments, if that is more than the name.
  // For a likelihood with a corner, whose curvature says nothing. NaN where there is none.
  Numbers (*standard_errors)(const Numbers& estimates, double size) = nullptr;
  // Sets a given parameter to its best value for the others.
  void (*profile)(const Data&, Numbers&) = nullptr;
  // Other unknowns, to try in turn where the likelihood has no maximum over the first.
  std::vector<std::vector<Unknown>> fallbacks = {};
};

std::vector<Candidate> ContinuousCandidates();
std::vector<Candidate> CountCandidates();

}  // namespace headwater::fitting
