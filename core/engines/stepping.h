// Generators over an engine's bare state, with the virtual call outside the loop.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>

#include "core/engines/engine.h"

namespace headwater::core {

// Headwater's uniform of a 64-bit word.
struct WordUniform {
  constexpr double operator()(uint64_t word) const { return UniformOfWord(word); }
};

// (bits + offset) * scale, for bits below 2^52. {0.5, 0x1p-32} is the middle of a 32-bit cell.
struct ScaledUniform {
  constexpr double operator()(uint64_t bits) const {
    return (static_cast<double>(static_cast<int64_t>(bits)) + offset) * scale;
  }

  double offset;
  double scale;
};

// The top 53 bits of a word, in [0, 1), as NumPy and the xoshiro authors take them.
struct Top53Uniform {
  constexpr double operator()(uint64_t word) const {
    return static_cast<double>(static_cast<int64_t>(word >> 11)) * 0x1p-53;
  }
};

// `State::Next()` steps and gives one position's bits; `ToUniform` maps them to its uniform.
template <typename State, typename ToUniform>
class SteppingGenerator final : public Generator {
 public:
  SteppingGenerator(State state, ToUniform to_uniform)
      : state_(std::move(state)), to_uniform_(std::move(to_uniform)) {}

  void Bits(std::span<uint64_t> out) override {
    Fill(out, [](uint64_t bits) { return bits; });
  }
  void Uniforms(std::span<double> out) override { Fill(out, to_uniform_); }

 private:
  template <typename T, typename Convert>
  void Fill(std::span<T> out, Convert convert) {
    if constexpr (std::is_trivially_copyable_v<State> && sizeof(State) <= 128) {
      // `out` cannot alias a local copy, so the state stays in registers.
      State local = state_;
      for (T& value : out) value = convert(local.Next());
      state_ = local;
    } else {
      for (T& value : out) value = convert(state_.Next());
    }
  }

  State state_;
  ToUniform to_uniform_;
};

template <typename State, typename ToUniform>
std::unique_ptr<Generator> MakeSteppingGenerator(State state, ToUniform to_uniform) {
  return std::make_unique<SteppingGenerator<State, ToUniform>>(std::move(state),
                                                               std::move(to_uniform));
}

// `State::NextBlock()` gives a span of the next positions' bits, which is not empty and is valid
// until it is called again. The first `skipped` positions are dropped.
template <typename State, typename ToUniform>
class BlockGenerator final : public Generator {
 public:
  BlockGenerator(State state, ToUniform to_uniform, size_t skipped)
      : state_(std::move(state)), to_uniform_(std::move(to_uniform)) {
    Consume(skipped, [](Block) {});
  }

  void Bits(std::span<uint64_t> out) override {
    uint64_t* next = out.data();
    Consume(out.size(), [&](Block part) { next = std::copy(part.begin(), part.end(), next); });
  }
  void Uniforms(std::span<double> out) override {
    double* next = out.data();
    Consume(out.size(), [&](Block part) {
      next = std::transform(part.begin(), part.end(), next, to_uniform_);
    });
  }

 private:
  using Block = decltype(std::declval<State&>().NextBlock());

  template <typename Use>
  void Consume(size_t count, Use use) {
    while (count > 0) {
      if (unread_.empty()) unread_ = state_.NextBlock();
      const size_t taken = std::min(count, unread_.size());
      use(unread_.first(taken));
      unread_ = unread_.subspan(taken);
      count -= taken;
    }
  }

  State state_;
  ToUniform to_uniform_;
  Block unread_;
};

template <typename State, typename ToUniform>
std::unique_ptr<Generator> MakeBlockGenerator(State state, ToUniform to_uniform,
                                              size_t skipped = 0) {
  return std::make_unique<BlockGenerator<State, ToUniform>>(std::move(state), std::move(to_uniform),
                                                            skipped);
}

}  // namespace headwater::core
