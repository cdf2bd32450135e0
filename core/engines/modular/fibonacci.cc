// Lagged Fibonacci generators, x[n] = x[n-r] op x[n-s] mod m (Marsaglia 1985), and the additive
// congruential generator, whose lags are 1 and k (Green, Smith and Klem 1959).
//
// All four operations are linear in some form: XOR in each bit plane, and multiplication in the
// sign and the exponent of x = +-5^y.
#include <algorithm>
#include <bit>
#include <string>
#include <utility>
#include <vector>

#include "core/base/interrupt.h"
#include "core/engines/kept_jumps.h"
#include "core/engines/modular/algebra.h"
#include "core/engines/modular/lagged.h"
#include "core/engines/modular/output.h"
#include "core/engines/spaced_engine.h"
#include "core/engines/state.h"

namespace headwater::core {
namespace {

constexpr int kLongestFibonacciLag = 1279;
constexpr size_t kLongestQuickLag = 128;  // A jump then takes a few milliseconds at most.

struct Fibonacci {
  size_t order() const { return std::max(r, s); }
  int bits() const { return std::countr_one(modulus.last()); }

  // The recurrence that the linear parts follow.
  Recurrence Linear() const {
    Modulus ring = modulus;
    if (op == "xor") ring = Modulus(2);
    if (op == "multiply") ring = Modulus(modulus.value() / 4);
    std::vector<uint64_t> multipliers(order());
    multipliers[r - 1] = 1;
    multipliers[s - 1] = op == "subtract" ? ring.last() : 1;
    return {ring, std::move(multipliers)};
  }

  // A value's linear parts. The sign is held as 0 or half of the exponents' modulus.
  std::vector<uint64_t> Split(uint64_t x) const {
    if (op == "xor") {
      std::vector<uint64_t> planes(bits());
      for (size_t bit = 0; bit < planes.size(); ++bit) planes[bit] = x >> bit & 1;
      return planes;
    }
    if (op != "multiply") return {x};
    const bool negative = x % 4 == 3;
    if (negative) x = modulus.Subtract(0, x);
    // 5^(2^i) is 1 + 2^(i+2) modulo 2^(i+3), so the exponent's bits show one at a time.
    uint64_t exponent = 0;
    uint64_t power = 1;
    uint64_t square = 5;
    for (int i = 0; i + 2 < bits(); ++i, square *= square) {
      if (((x ^ power) >> (i + 2) & 1) == 0) continue;
      exponent |= uint64_t{1} << i;
      power *= square;
    }
    return {exponent, negative ? static_cast<uint64_t>(modulus.value() / 8) : 0};
  }

  uint64_t Join(const std::vector<Recurrence::State>& parts, size_t index) const {
    if (op == "multiply") {
      const uint64_t power = modulus.Power(5, parts[0][index]);
      return parts[1][index] == 0 ? power : modulus.Subtract(0, power);
    }
    uint64_t x = 0;
    for (size_t plane = 0; plane < parts.size(); ++plane) x |= parts[plane][index] << plane;
    return x;
  }

  size_t r;
  size_t s;
  std::string op;
  Modulus modulus;
};

absl::StatusOr<Fibonacci> ReadFibonacci(const Arguments& arguments) {
  const Fibonacci lagged{.r = static_cast<size_t>(arguments.Integer("r")),
                         .s = static_cast<size_t>(arguments.Integer("s")),
                         .op = arguments.Choice("op"),
                         .modulus = Modulus(arguments.Integer("m"))};
  if (lagged.r == lagged.s) return arguments.Refuse("s", "must differ from r (", lagged.r, ")");
  const bool multiplies = lagged.op == "multiply";
  if ((multiplies || lagged.op == "xor") &&
      (!lagged.modulus.IsPowerOfTwo() || (multiplies && lagged.bits() < 3))) {
    return arguments.Refuse("m", "must be a power of two from ", multiplies ? 8 : 2,
                            " to 2^64 when op is ", lagged.op, "; got ",
                            Readable(arguments.Integer("m")));
  }
  return lagged;
}

absl::StatusOr<Fibonacci> ReadAdditive(const Arguments& arguments) {
  return Fibonacci{.r = 1,
                   .s = static_cast<size_t>(arguments.Integer("k")),
                   .op = "add",
                   .modulus = Modulus(arguments.Integer("m"))};
}

absl::StatusOr<Algebra> SeedFibonacci(const Fibonacci& lagged, const Seeding& seeding) {
  const bool multiplies = lagged.op == "multiply";
  const std::vector<WordRange> ranges(lagged.order(), {0, lagged.modulus.last()});
  HW_ASSIGN_OR_RETURN(const std::vector<uint64_t> values, GivenOrHashedState(seeding, ranges));
  const bool hashed = seeding.state.empty();
  if (!hashed) HW_RETURN_IF_ERROR(CheckNotAllZero(values, 0, values.size()));

  Algebra algebra{.recurrence = lagged.Linear()};
  if (multiplies || lagged.op == "xor") algebra.view = Algebra::View::kIndirect;
  for (size_t i = 0; i < values.size(); ++i) {
    if (multiplies && !hashed && values[i] % 2 == 0) {
      return Invalid("state", "number ", i + 1,
                     " must be odd, or the products would end as 0; got ", values[i]);
    }
    const std::vector<uint64_t> parts = lagged.Split(multiplies ? values[i] | 1 : values[i]);
    PollEvery<16>(i);
    algebra.states.resize(parts.size());
    for (size_t part = 0; part < parts.size(); ++part) algebra.states[part].push_back(parts[part]);
  }
  if (hashed) {
    // From a word of the hash that the other parts have not used.
    const SeedValue apart(seeding.value.Hashed(values.size() + 1).back());
    algebra.states.front() = LongestCycleState(algebra.recurrence, apart);
  }
  return algebra;
}

std::vector<uint64_t> JumpFibonacci(const Fibonacci& lagged, const Algebra& algebra,
                                    const Steps& steps) {
  const Recurrence::Polynomial jump = algebra.recurrence.PowerOfZ(steps.limbs);
  std::vector<Recurrence::State> parts = algebra.states;
  for (Recurrence::State& part : parts) part = algebra.recurrence.Apply(jump, part);
  std::vector<uint64_t> state(lagged.order());
  for (size_t i = 0; i < state.size(); ++i) {
    PollEvery<64>(i);
    state[i] = lagged.Join(parts, i);
  }
  return state;
}

std::unique_ptr<Generator> StartFibonacci(const Fibonacci& lagged, std::vector<uint64_t> state,
                                          const ResidueUniform& uniform) {
  const auto start = [&](auto op) {
    const auto rule = [op, r = lagged.r, s = lagged.s](const uint64_t* next, uint64_t /*latest*/) {
      return op(*(next - r), *(next - s));
    };
    return MakeLaggedGenerator(std::move(state), rule, uniform);
  };
  const Modulus m = lagged.modulus;
  if (lagged.op == "add") return start([m](uint64_t x, uint64_t y) { return m.Add(x, y); });
  if (lagged.op == "subtract")
    return start([m](uint64_t x, uint64_t y) { return m.Subtract(x, y); });
  if (lagged.op == "xor") return start(std::bit_xor<uint64_t>());
  return start([m](uint64_t x, uint64_t y) { return x * y & m.last(); });
}

ModularEntry FibonacciEntry(EngineEntry listing,
                            absl::StatusOr<Fibonacci> (*read)(const Arguments&)) {
  listing.family = "Lagged";
  listing.parameters.push_back(OutputParameter(kMidpoint));
  listing.grade = Grade::kWeak;
  listing.better = "mrg32k3a";
  listing.spacing = kSpacingByPeriod;
  listing.takes_spacing = true;
  listing.make = [read](const Arguments& arguments,
                        const Seeding& seeding) -> absl::StatusOr<EnginePtr> {
    HW_ASSIGN_OR_RETURN(const Fibonacci lagged, read(arguments));
    HW_ASSIGN_OR_RETURN(const Algebra algebra, SeedFibonacci(lagged, seeding));
    HW_ASSIGN_OR_RETURN(const Layout layout, LayOutAlgebra(algebra, seeding));
    const ResidueUniform uniform(lagged.modulus, arguments.Choice("output"));
    EngineTraits traits = lagged.op == "multiply"
                              ? uniform.Traits(1, 2)
                              : uniform.Traits(0, lagged.op == "xor" ? 1 : algebra.Grain());
    traits.linear_over_gf2 = algebra.recurrence.modulus().last() == 1;
    return SpacedEngine::Make(
        layout, algebra.WithLaggedSizes(traits),
        [=, kept = KeptJumps()](const Steps& steps, Path path) {
          const auto jump = [&] { return JumpFibonacci(lagged, algebra, steps); };
          const size_t bytes = lagged.order() * sizeof(uint64_t);
          const bool quick = lagged.order() <= kLongestQuickLag;
          return StartFibonacci(lagged, quick ? jump() : kept.FindOrMake(steps, path, bytes, jump),
                                uniform);
        });
  };
  return {std::move(listing),
          [read](const Arguments& arguments, const Seeding& seeding) -> absl::StatusOr<Algebra> {
            HW_ASSIGN_OR_RETURN(const Fibonacci lagged, read(arguments));
            return SeedFibonacci(lagged, seeding);
          }};
}

}  // namespace

std::vector<ModularEntry> FibonacciEntries() {
  return {
      FibonacciEntry(
          {.name = "fibonacci",
           .summary = "x[n] = x[n-r] op x[n-s] mod m, a lagged Fibonacci generator",
           .parameters = {Integer("r", "First lag", 1, kLongestFibonacciLag).Default("5"),
                          Integer("s", "Second lag", 1, kLongestFibonacciLag).Default("17"),
                          Choice("op", "Operation", {"add", "subtract", "multiply", "xor"}),
                          Integer("m", "Modulus; a power of two for multiply and xor", 2, kTwoTo64)
                              .Default("2^32")},
           .period = "(2^17-1) 2^31 by default; see `headwater analyze`",
           .state = "the last max(r,s) values, oldest first, each below m, and odd for multiply"},
          ReadFibonacci),
      FibonacciEntry(
          {.name = "additive",
           .summary = "x[n] = (x[n-1] + x[n-k]) mod m, the additive congruential generator",
           .parameters = {Integer("k", "Longer lag", 2, kLongestFibonacciLag).Default("5"),
                          Integer("m", "Modulus", 2, kTwoTo64).Default("99991")},
           .period = "m^k-1 at most; see `headwater analyze`",
           .state = "the last k values, oldest first, each below m"},
          ReadAdditive)};
}

}  // namespace headwater::core
