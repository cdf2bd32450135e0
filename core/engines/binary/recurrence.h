// A step that is a linear map T over GF(2), and the one jump that serves every such engine: with P
// the characteristic polynomial and g = z^n mod P, T^n = g(T) (Haramoto, Matsumoto, Nishimura,
// Panneton and L'Ecuyer 2008). P is derived from the step itself when a jump first needs it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "core/base/once.h"
#include "core/base/path.h"
#include "core/engines/binary/polynomial.h"
#include "core/engines/kept_jumps.h"
#include "core/engines/steps.h"

namespace headwater::core::gf2 {

struct Shape {
  size_t state_words;
  // The number of bits of the state that matter. One step must forget the others.
  size_t degree;
  // A step appends this many words to the state and drops as many from its front; or, if 0, it
  // changes the state in place.
  size_t slide = 1;
  size_t outputs = 1;  // Words a step.
};

// Safe to share between threads. `Word` is uint32_t or uint64_t.
template <typename Word>
class Recurrence {
 public:
  using State = std::vector<Word>;
  // Takes `steps` steps. There is room after `state` for it to slide.
  using Rule = std::function<void(Word* state, size_t steps, Word* outputs, Path path)>;

  Recurrence(Shape shape, Rule rule) : shape_(shape), rule_(std::move(rule)) {}

  const Shape& shape() const { return shape_; }
  const Rule& rule() const { return rule_; }

  // The state so many steps on, by stepping or by jumping, whichever is quicker.
  State Advanced(const State& state, const Steps& steps, Path path) const;

  // Whether that is by stepping.
  bool IsNear(const Steps& steps) const;
  // The state `first` + `count` * `stride` steps on. Polynomials for `first` and for multiples of
  // the stride are kept, so another count takes one product for each of its hexadecimal digits.
  State AdvancedInStrides(const State& state, const Steps& first, const Steps& stride,
                          uint64_t count, Path path) const;

  const Modulus& Characteristic() const;

 private:
  State Stepped(const State& state, size_t steps, Path path) const;
  // polynomial(T) applied to the state.
  State Applied(const Polynomial& polynomial, const State& state, Path path) const;
  Polynomial DeriveCharacteristic() const;
  // z^(count * stride) modulo P.
  Polynomial KeptPower(const Steps& stride, uint64_t count, Path path) const;

  Shape shape_;
  Rule rule_;
  mutable Once derived_;
  mutable std::optional<Modulus> characteristic_;
  KeptJumps powers_;
};

// A state on its way along a recurrence, which must outlive it.
template <typename Word>
class Walker {
 public:
  static constexpr size_t kBlockWords = 512;

  Walker(const Recurrence<Word>& recurrence, std::span<const Word> state, Path path);

  Path path() const { return path_; }
  std::span<Word> state() { return {&buffer_[start_], recurrence_->shape().state_words}; }
  size_t block_steps() const { return kBlockWords / recurrence_->shape().outputs; }

  // The outputs of up to block_steps() steps, valid until the next call.
  std::span<const Word> Step(size_t steps);
  std::span<const Word> NextBlock() { return Step(block_steps()); }

 private:
  const Recurrence<Word>* recurrence_;
  Path path_;
  std::vector<Word> buffer_;  // The state slides along it, and is moved back now and then.
  size_t start_ = 0;
  std::vector<Word> outputs_;
};

extern template class Recurrence<uint32_t>;
extern template class Recurrence<uint64_t>;
extern template class Walker<uint32_t>;
extern template class Walker<uint64_t>;

}  // namespace headwater::core::gf2
