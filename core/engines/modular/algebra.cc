#include "core/engines/modular/algebra.h"

#include <algorithm>
#include <utility>

#include "core/engines/modular/period.h"
#include "core/engines/modular/primes.h"
#include "core/engines/modular/stream_merit.h"

namespace headwater::core {
namespace {

Cycle CycleOfAlgebra(const Algebra& algebra, const Period& period) {
  Cycle cycle = Cycle::Long();
  if (period.at_least < ToBig(cycle.period)) {
    cycle = {.period = ToSteps(period.at_least), .exact = period.exact()};
  }
  cycle.merit = MeritOfSum({&algebra, 1});
  if (algebra.view == Algebra::View::kIndirect) {
    cycle.flaw = [&algebra](const Steps& distance) {
      return TiesStreams(algebra, distance) ? "are related through the recurrence behind them" : "";
    };
  }
  return cycle;
}

}  // namespace

Uint128 Algebra::Grain() const {
  const Modulus m = recurrence.modulus();
  const uint64_t next = recurrence.Next(states.front());
  uint64_t common = 0;
  for (const uint64_t value : states.front()) common = std::gcd(common, m.Subtract(next, value));
  return m.Gcd(common);
}

EngineTraits Algebra::WithLaggedSizes(EngineTraits traits) const {
  // A lag has a multiplier, and may have a tap in the recurrence, and a term in an MRG's rule.
  const size_t lags = recurrence.order();
  traits.table_bytes = lags * 96 + states.size() * (48 + lags * sizeof(uint64_t));
  traits.state_bytes = 2048 + lags * 2 * sizeof(uint64_t) + std::min(lags, kHighestOrder) * 64;
  return traits;
}

Algebra MergeAlgebras(std::span<const Algebra> parts) {
  uint64_t product = 1;
  for (const Algebra& part : parts) product *= part.recurrence.modulus().last() + 1;
  const Modulus m(product);
  const size_t order = parts.front().recurrence.order();
  std::vector<uint64_t> multipliers(order);
  Recurrence::State state(order);
  for (const Algebra& part : parts) {
    // 1 modulo this prime and 0 modulo the others, by Fermat's little theorem.
    const uint64_t last = part.recurrence.modulus().last();
    const uint64_t unit = m.Power(product / (last + 1), last);
    for (size_t i = 0; i < order; ++i) {
      multipliers[i] = m.Add(multipliers[i], m.Multiply(unit, part.recurrence.multipliers()[i]));
      state[i] = m.Add(state[i], m.Multiply(unit, part.states.front()[i]));
    }
  }
  return {Recurrence(m, std::move(multipliers)), {std::move(state)}, Algebra::View::kNearby};
}

// The response to one impulse has the longest period, and so has every state that equals a later
// one of its states modulo each prime of m. Modulo a prime that does not divide the constant, the
// constant is the impulse.
Recurrence::State LongestCycleState(const Recurrence& recurrence, const SeedValue& value) {
  const Uint128 m = recurrence.modulus().value();
  uint64_t radical = 1;
  uint64_t impulse = 1;
  for (const auto& [factor, exponent] : Factorise(ToBig(m)).powers) {
    const auto prime = static_cast<uint64_t>(factor);
    radical *= prime;
    if (recurrence.constant() % prime != 0) impulse *= prime;
  }
  Recurrence::State state(recurrence.order());
  state.back() = impulse % radical;
  Steps distance;
  const std::vector<uint64_t> words = value.Hashed(distance.limbs.size() + state.size());
  std::copy_n(words.begin(), distance.limbs.size(), distance.limbs.begin());
  state = recurrence.Modulo(Modulus(radical)).Jump(state, distance);
  for (size_t i = 0; i < state.size(); ++i) {
    const uint64_t word = words[distance.limbs.size() + i];
    state[i] += radical * static_cast<uint64_t>(word * (m / radical) >> 64);
  }
  return state;
}

// A vector is in the sum's dual lattice if it is in every part's (L'Ecuyer and Tezuka 1991).
std::function<int(const Steps&)> MeritOfSum(std::span<const Algebra> parts) {
  const size_t order = parts.front().recurrence.order();
  std::vector<Recurrence> linears;
  BigInteger product = 1;
  for (const Algebra& part : parts) {
    const Uint128 modulus = part.recurrence.modulus().value() / part.Grain();
    if (part.view == Algebra::View::kIndirect || part.recurrence.order() != order ||
        order > kHighestOrder || modulus == 1 || gcd(product, ToBig(modulus)) != 1) {
      return {};
    }
    product *= ToBig(modulus);
    // A constant only shifts the lattice.
    linears.push_back(part.recurrence.WithoutConstant().Modulo(Modulus(modulus)));
  }
  if (BitLength(product) > Steps::kBits) return {};
  const WeightsAfter weights_after = [=](const Steps& steps) {
    std::vector<BigInteger> sums(order);
    for (const Recurrence& linear : linears) {
      const BigInteger share = product / ToBig(linear.modulus().value());
      const Recurrence::Polynomial weights = linear.PowerOfZ(steps.limbs);
      for (size_t i = 0; i < order; ++i) sums[i] += share * weights[i];
    }
    std::vector<Steps> weights;
    weights.reserve(order);
    for (const BigInteger& sum : sums) weights.push_back(ToSteps(sum % product));
    return weights;
  };
  return [modulus = ToSteps(product), weights_after](const Steps& distance) {
    return StreamMerit(modulus, distance, weights_after);
  };
}

bool TiesStreams(Algebra algebra, const Steps& distance) {
  algebra.view = Algebra::View::kOutput;
  const auto merit = MeritOfSum({&algebra, 1});
  return merit && merit(distance) == 0;
}

absl::StatusOr<Layout> LayOutAlgebra(const Algebra& algebra, const Seeding& seeding) {
  const Period period = PeriodOf(algebra.recurrence, algebra.states);
  const bool hashed = seeding.state.empty() && seeding.like == Like::kHeadwater;
  const Period longest = hashed ? period : LongestPeriod(algebra.recurrence);
  if (period.exact() && period.at_least == 1) {
    if (longest.exact() && longest.at_least == 1) {
      return Invalid("engine", "with these parameters every state ends in one value that repeats ",
                     "for ever; `headwater analyze` shows which condition fails");
    }
    return Invalid(seeding.state.empty() ? "seed" : "state",
                   "is absorbing: it ends in one value that repeats for ever; give another");
  }
  HW_ASSIGN_OR_RETURN(Layout layout, LayOut(CycleOfAlgebra(algebra, period), seeding.spacing));
  if (period.exact() && period.at_least < longest.at_least) {
    layout.warnings.push_back(absl::StrCat("this state has a period of ", period.at_least.str(),
                                           ", where others have ", longest.at_least.str()));
  }
  return layout;
}

}  // namespace headwater::core
