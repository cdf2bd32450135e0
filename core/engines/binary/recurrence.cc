#include "core/engines/binary/recurrence.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdlib>

#include "core/base/interrupt.h"
#include "core/engines/binary/carryless_kernel.h"
#include "core/engines/binary/minimal_polynomial.h"

namespace headwater::core::gf2 {
namespace {

// A jump costs about as much as this many steps for each bit of the state.
constexpr size_t kStepsWorthAJump = 16;
constexpr size_t kHornerWindow = 4;
constexpr int kMostDerivations = 256;
constexpr size_t kObservedWords = 4;
// A long power is kept after each so many squarings, so that an abandoned jump loses few.
constexpr int kBitsOfALeg = 32;

Steps OneStepFewer(Steps steps) {
  for (uint64_t& limb : steps.limbs) {
    if (limb-- != 0) break;
  }
  return steps;
}

}  // namespace

template <typename Word>
Walker<Word>::Walker(const Recurrence<Word>& recurrence, std::span<const Word> state, Path path)
    : recurrence_(&recurrence),
      path_(path),
      buffer_(state.size() +
              (recurrence.shape().slide == 0 ? 0 : std::max(state.size(), 4 * kBlockWords))),
      outputs_(kBlockWords) {
  std::ranges::copy(state, buffer_.begin());
}

template <typename Word>
std::span<const Word> Walker<Word>::Step(size_t steps) {
  const Shape& shape = recurrence_->shape();
  if (start_ + steps * shape.slide + shape.state_words > buffer_.size()) {
    std::ranges::copy(state(), buffer_.begin());
    start_ = 0;
  }
  recurrence_->rule()(&buffer_[start_], steps, outputs_.data(), path_);
  start_ += steps * shape.slide;
  return {outputs_.data(), steps * shape.outputs};
}

template <typename Word>
auto Recurrence<Word>::Advanced(const State& state, const Steps& steps, Path path) const -> State {
  if (IsNear(steps)) return Stepped(state, steps.limbs[0], path);
  // P(T) is zero only on states that a step can give, so the first step is a real one.
  return Applied(Characteristic().PowerOfZ(OneStepFewer(steps)), Stepped(state, 1, path), path);
}

template <typename Word>
bool Recurrence<Word>::IsNear(const Steps& steps) const {
  return steps.BitLength() <= 64 && steps.limbs[0] <= kStepsWorthAJump * shape_.degree;
}

template <typename Word>
auto Recurrence<Word>::AdvancedInStrides(const State& state, const Steps& first,
                                         const Steps& stride, uint64_t count, Path path) const
    -> State {
  if (count == 0 && IsNear(first)) return Stepped(state, first.limbs[0], path);
  if (first == Steps()) return AdvancedInStrides(state, stride, stride, count - 1, path);
  Polynomial power = KeptPower(OneStepFewer(first), 1, path);
  for (uint64_t digit = 0xF; digit != 0; digit <<= 4) {
    if ((count & digit) == 0) continue;
    power = Characteristic().Reduce(power * KeptPower(stride, count & digit, path));
  }
  return Applied(power, Stepped(state, 1, path), path);
}

template <typename Word>
Polynomial Recurrence<Word>::KeptPower(const Steps& stride, uint64_t count, Path path) const {
  return powers_.FindOrMake(stride * count, path, shape_.degree / 8 + 8, [&] {
    const Modulus& modulus = Characteristic();
    if (count == 1) {
      if (stride.BitLength() <= kBitsOfALeg) return modulus.PowerOfZ(stride);
      const Steps upper = stride / (uint64_t{1} << kBitsOfALeg);
      return modulus.PowerOfZ(stride, kBitsOfALeg, KeptPower(upper, 1, path));
    }
    const uint64_t top = std::bit_floor(count);
    if (count == top) return modulus.Reduce(KeptPower(stride, count / 2, path).Squared());
    return modulus.Reduce(KeptPower(stride, top, path) * KeptPower(stride, count - top, path));
  });
}

template <typename Word>
const Modulus& Recurrence<Word>::Characteristic() const {
  derived_.Call([this] { characteristic_.emplace(DeriveCharacteristic()); });
  return *characteristic_;  // NOLINT(bugprone-unchecked-optional-access): set just above.
}

template <typename Word>
auto Recurrence<Word>::Stepped(const State& state, size_t steps, Path path) const -> State {
  if (steps == 0) return state;
  Walker<Word> walker(*this, state, path);
  for (Pacer pacer(16); steps > walker.block_steps(); steps -= walker.block_steps()) {
    walker.NextBlock();
    pacer.Count();
  }
  walker.Step(steps);
  return {walker.state().begin(), walker.state().end()};
}

// Horner's rule, several coefficients at a time.
template <typename Word>
auto Recurrence<Word>::Applied(const Polynomial& polynomial, const State& state, Path path) const
    -> State {
  std::array<State, size_t{1} << kHornerWindow> sums = {State(state.size())};
  Walker<Word> power(*this, state, path);
  for (size_t top = 1; top < sums.size(); top *= 2, power.Step(1)) {
    for (size_t rest = 0; rest < top; ++rest) {
      sums[top + rest] = sums[rest];
      AddWords(power.state(), sums[top + rest].data());
    }
  }
  Walker<Word> total(*this, sums[0], path);
  for (size_t window = (polynomial.Length() + kHornerWindow - 1) / kHornerWindow; window-- > 0;) {
    PollEvery<32>(window);
    total.Step(kHornerWindow);
    const size_t first = window * kHornerWindow;
    const size_t digit = (polynomial.Word(first / 64) >> first % 64) % sums.size();
    if (digit != 0) AddWords(sums[digit], total.state().data());
  }
  return {total.state().begin(), total.state().end()};
}

// One bit of an arbitrary state's future has a factor of P as its minimal polynomial. Applying the
// factors found so far to another state leaves only the missing ones in it. Reaching the full
// degree proves the result.
template <typename Word>
Polynomial Recurrence<Word>::DeriveCharacteristic() const {
  Polynomial found = Polynomial::OfTerms({0});
  uint64_t counter = 0;
  const auto arbitrary = [&] { return static_cast<Word>(Mix64(++counter)); };
  for (int attempt = 0; attempt < kMostDerivations; ++attempt) {
    State state(shape_.state_words);
    std::ranges::generate(state, arbitrary);
    State masks(std::min(kObservedWords, state.size()));
    std::ranges::generate(masks, arbitrary);
    Walker<Word> walker(*this, Applied(found.TimesZ(), state, Path::kVector), Path::kScalar);

    const size_t count = 2 * (shape_.degree + 1 - found.Length());
    std::vector<uint64_t> bits(count / 64 + 1);
    for (size_t i = 0; i < count; ++i, walker.Step(1)) {
      PollEvery<1024>(i);
      const std::span<const Word> newest = walker.state().last(masks.size());
      Word observed = 0;
      for (size_t k = 0; k < masks.size(); ++k) observed ^= newest[k] & masks[k];
      bits[i / 64] |= static_cast<uint64_t>(std::popcount(observed) % 2) << i % 64;
    }
    found = found * MinimalPolynomial(Polynomial(std::move(bits)), count);
    if (found.Length() == shape_.degree + 1) return found;
    if (found.Length() > shape_.degree) break;
  }
  std::abort();  // The shape misstates the degree, and any jump would be wrong.
}

template class Recurrence<uint32_t>;
template class Recurrence<uint64_t>;
template class Walker<uint32_t>;
template class Walker<uint64_t>;

}  // namespace headwater::core::gf2
