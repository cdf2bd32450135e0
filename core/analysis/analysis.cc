#include "core/analysis/analysis.h"

#include <algorithm>

#include "core/analysis/conditions.h"
#include "core/analysis/spectral.h"
#include "core/engines/modular/lattice.h"
#include "core/engines/modular/period.h"

namespace headwater::analysis {
namespace {

PeriodBounds BoundsOf(const core::Period& period) {
  return {period.at_least.str(), period.divides ? period.divides->str() : ""};
}

void AddSpectralTests(const core::Algebra& algebra, Analysis& analysis) {
  using View = core::Algebra::View;
  if (algebra.view == View::kIndirect) return;
  const core::Recurrence& recurrence = algebra.recurrence;
  const core::Modulus m = recurrence.modulus();
  if (recurrence.order() >= core::kHighestLatticeDimension) {
    core::BigInteger squared = 1;
    for (const uint64_t a : recurrence.multipliers()) {
      squared += pow(core::BigInteger(std::min(a, m.Subtract(0, a))), 2);
    }
    analysis.notes.push_back(
        absl::StrCat("the spectral test shows nothing up to the order, ", recurrence.order(),
                     "; in one more dimension nu^2 is at most ", squared.str()));
    return;
  }
  analysis.spectral.push_back(
      SpectralTest(recurrence, algebra.view == View::kOutput
                                   ? "the values from all states"
                                   : "the single recurrence that the combination is close to"));
  const uint64_t a = recurrence.multipliers().front();
  if (recurrence.degree() == 1 && m.IsPowerOfTwo() && m.last() >= 15 &&
      (a % 8 == 3 || a % 8 == 5)) {
    analysis.spectral.push_back(
        SpectralTest(recurrence.Modulo(core::Modulus(m.value() / 4)),
                     "m/4, which Knuth's table takes for the cycle of an odd seed"));
  }
}

void AddAlgebra(const core::Algebra& algebra, bool seeded, Analysis& analysis) {
  analysis.period = BoundsOf(core::PeriodOf(algebra.recurrence, algebra.states));
  analysis.longest_period = BoundsOf(core::LongestPeriod(algebra.recurrence));
  if (algebra.view != core::Algebra::View::kNearby) {
    analysis.conditions = FullPeriodConditions(algebra, seeded);
  }
  if (algebra.recurrence.modulus().Gcd(algebra.recurrence.multipliers().back()) != 1) {
    analysis.notes.emplace_back(
        "the last multiplier shares a factor with m, so the first values may never come again; the "
        "period is that of the cycle which follows them");
  }
  AddSpectralTests(algebra, analysis);
}

// An engine that can be one endless stream knows when that repeats.
void AddCycle(const core::Spec& engine, core::Seeding seeding, Analysis& analysis) {
  seeding.spacing.kind = core::Spacing::Kind::kNone;
  const absl::StatusOr<core::EnginePtr> endless = core::MakeEngine(engine, seeding);
  if (!endless.ok()) return;
  if (const std::optional<core::Uint128> cycle = (*endless)->traits().cycle) {
    const std::string period = core::ToBig(*cycle).str();
    analysis.period = {period, period};
  }
}

}  // namespace

absl::StatusOr<Analysis> Analyze(const core::Spec& engine,
                                 const std::optional<core::SeedValue>& seed,
                                 const std::vector<uint64_t>& state, std::optional<core::Like> like,
                                 const core::Spacing& spacing) {
  if (seed && !state.empty())
    return core::Invalid("state", "give a seed value or a state, not both");
  HW_ASSIGN_OR_RETURN(const core::Arguments arguments, core::BindEngine(engine));
  Analysis analysis{.engine = ToString(arguments.Canonical())};
  HW_ASSIGN_OR_RETURN(analysis.entry, core::FindEngine(engine.name));
  core::Seeding seeding{.value = seed.value_or(core::SeedValue()),
                        .state = state,
                        .like = like.value_or(core::Like::kHeadwater),
                        .spacing = spacing};
  if (seed && !like && std::ranges::count(analysis.entry->likes, core::Like::kReference) != 0) {
    seeding.like = core::Like::kReference;
    analysis.notes.emplace_back("`seed create` starts from this seed only with --like reference");
  }

  HW_ASSIGN_OR_RETURN(const std::optional<core::Algebra> algebra, core::AlgebraOf(engine, seeding));
  if (algebra) AddAlgebra(*algebra, seed || !state.empty(), analysis);
  const absl::StatusOr<core::EnginePtr> made = core::MakeEngine(engine, seeding);
  if (!made.ok()) {
    // A degenerate recurrence is worth explaining although it cannot be served.
    if (!analysis.period) return made.status();
    analysis.notes.push_back(absl::StrCat("a seed would be refused: ", made.status().message()));
    return analysis;
  }
  const core::EngineTraits& traits = analysis.traits.emplace((*made)->traits());
  if (!analysis.period) AddCycle(engine, seeding, analysis);
  analysis.notes.insert(analysis.notes.end(), traits.warnings.begin(), traits.warnings.end());
  if (traits.linear_over_gf2) {
    analysis.notes.emplace_back(
        "linear over GF(2), so it fails tests of linear complexity and matrix rank");
  }
  return analysis;
}

}  // namespace headwater::analysis
