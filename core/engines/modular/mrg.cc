// Multiple recursive generators, x[n] = (a[1] x[n-1] + ... + a[k] x[n-k] + c) mod m (Grube 1973;
// L'Ecuyer, Blouin and Couture 1993).
#include <cstddef>
#include <utility>
#include <vector>

#include "core/engines/modular/algebra.h"
#include "core/engines/modular/lagged.h"
#include "core/engines/modular/output.h"
#include "core/engines/spaced_engine.h"
#include "core/engines/state.h"

namespace headwater::core {
namespace {

std::unique_ptr<Generator> StartMrg(const Recurrence& mrg, Recurrence::State state,
                                    const ResidueUniform& uniform) {
  struct Term {
    size_t lag;
    uint64_t factor;
    Multiplier times;
  };
  const Modulus m = mrg.modulus();
  const uint64_t c = mrg.constant();
  const auto term_at = [&](size_t lag) {
    return Term{lag, mrg.multipliers()[lag - 1], Multiplier(mrg.multipliers()[lag - 1], m)};
  };
  const Term first = term_at(1);
  std::vector<Term> older;
  Uint128 factors = first.factor;
  for (size_t lag = mrg.order(); lag > 1; --lag) {
    const Term term = term_at(lag);
    if (term.factor != 0) older.push_back(term);
    factors += term.factor;
  }
  if (WordReducer::Takes(m) && factors * m.last() + c < kTwoTo64) {
    const auto rule = [=, reduce = WordReducer(m)](const uint64_t* next, uint64_t latest) {
      uint64_t sum = c;
      for (const Term& term : older) sum += term.factor * *(next - term.lag);
      return reduce(sum + first.factor * latest);
    };
    return MakeLaggedGenerator(std::move(state), rule, uniform.Narrow());
  }
  const auto rule = [=](const uint64_t* next, uint64_t latest) {
    uint64_t sum = c;
    for (const Term& term : older) sum = m.Add(sum, term.times(*(next - term.lag)));
    return m.Add(sum, first.times(latest));
  };
  return MakeLaggedGenerator(std::move(state), rule, uniform);
}

absl::StatusOr<Algebra> MrgAlgebra(const Arguments& arguments, const Seeding& seeding) {
  const Int128 m = arguments.Integer("m");
  std::vector<uint64_t> multipliers;
  for (const Int128 a : arguments.Integers("a")) {
    if (a <= -m || a >= m) {
      return arguments.Refuse("a", "each must lie strictly between -m and m (", Readable(m),
                              "); got ", Readable(a));
    }
    multipliers.push_back(static_cast<uint64_t>(a < 0 ? a + m : a));
  }
  if (multipliers.back() == 0) {
    return arguments.Refuse("a", "the last must not be 0, since it sets the order");
  }
  const Int128 c = arguments.Integer("c");
  if (c >= m)
    return arguments.Refuse("c", "must be below m (", Readable(m), "); got ", Readable(c));

  const Recurrence mrg(Modulus(m), std::move(multipliers), static_cast<uint64_t>(c));
  if (seeding.state.empty()) return Algebra{mrg, {LongestCycleState(mrg, seeding.value)}};
  HW_RETURN_IF_ERROR(CheckState(seeding.state, mrg.order(), {0, mrg.modulus().last()}));
  if (c == 0) HW_RETURN_IF_ERROR(CheckNotAllZero(seeding.state, 0, mrg.order()));
  return Algebra{mrg, {seeding.state}};
}

absl::StatusOr<EnginePtr> MakeMrg(const Arguments& arguments, const Seeding& seeding) {
  HW_ASSIGN_OR_RETURN(const Algebra algebra, MrgAlgebra(arguments, seeding));
  HW_ASSIGN_OR_RETURN(const Layout layout, LayOutAlgebra(algebra, seeding));
  const ResidueUniform uniform(algebra.recurrence.modulus(), arguments.Choice("output"));
  return SpacedEngine::Make(layout, algebra.WithLaggedSizes(uniform.Traits(0, algebra.Grain())),
                            [=](const Steps& steps, Path) {
                              const Recurrence& mrg = algebra.recurrence;
                              return StartMrg(mrg, mrg.Jump(algebra.states.front(), steps),
                                              uniform);
                            });
}

}  // namespace

std::vector<ModularEntry> MrgEntries() {
  const Int128 largest = UINT64_MAX;
  return {
      {{.name = "mrg",
        .family = "Congruential",
        .summary = "x[n] = (a1 x[n-1] + ... + ak x[n-k] + c) mod m, a multiple recursive generator",
        .parameters = {Integers("a", "Multipliers a1 to ak, each smaller than m in size", -largest,
                                largest)
                           .Length(1, kHighestOrder),
                       Integer("c", "Additive constant, below m", 0, largest).Default("0"),
                       Integer("m", "Modulus", 2, kTwoTo64), OutputParameter(kMidpoint)},
        .example = "mrg(a=[107374182,0,0,0,104480],m=2^31-1)",
        .grade = Grade::kWeak,
        .better = "mrg32k3a",
        .period = "m^k-1 at most for a prime m; see `headwater analyze`",
        .state = "the last k values, oldest first, each below m",
        .spacing = kSpacingByPeriod,
        .takes_spacing = true,
        .make = MakeMrg},
       MrgAlgebra}};
}

}  // namespace headwater::core
