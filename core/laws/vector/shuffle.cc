// Permutations, and samples without replacement: the first k steps of the Fisher-Yates shuffle
// (Durstenfeld, CACM Algorithm 235) of 0 to n - 1. A sample is thus the start of the permutation
// at the same address.
#include <algorithm>
#include <bit>
#include <memory>
#include <numeric>

#include "core/laws/basic/below.h"
#include "core/laws/vector/entries.h"

namespace headwater::core {
namespace {

// The places of the deck beyond the sample. Only those that a swap has touched are stored.
class RestOfDeck {
 public:
  explicit RestOfDeck(size_t swaps) : slots_(std::bit_ceil(2 * swaps)) {}

  void Reset() { std::ranges::fill(slots_, Slot()); }

  // `place` is above 0, which marks a free slot.
  int64_t& operator[](uint64_t place) {
    size_t at = Mix64(place) & (slots_.size() - 1);
    while (slots_[at].place != 0 && slots_[at].place != place) at = (at + 1) & (slots_.size() - 1);
    if (slots_[at].place == 0) slots_[at] = {place, static_cast<int64_t>(place)};
    return slots_[at].card;
  }

 private:
  struct Slot {
    uint64_t place = 0;
    int64_t card = 0;
  };

  std::vector<Slot> slots_;
};

class ShuffleLaw final : public Law {
 public:
  ShuffleLaw(uint64_t population, size_t size, Input input)
      : Law(VectorTraits(size, {.input = input,
                                .type = ValueType::kInt64,
                                .bounded = true,
                                .discrete = true,
                                .lowest = 0,
                                .highest = static_cast<double>(population - 1)})),
        population_(population) {}

  void Transform(const Batch& batch) const override {
    const size_t size = traits().inputs;
    const bool on_words = traits().input == Input::kWords;
    RestOfDeck rest(std::min<uint64_t>(size, population_ - size));
    for (size_t variate = 0; variate < batch.variates; ++variate) {
      const size_t start = variate * size;
      const std::span<int64_t> cards = batch.integers.subspan(start, size);
      std::iota(cards.begin(), cards.end(), 0);
      rest.Reset();
      Address address = batch.AddressOf(variate);
      for (size_t i = 0; i < size; ++i, ++address.position) {
        const uint64_t left = population_ - i;
        const uint64_t place = i + (on_words ? WordBelow(left, batch.words[start + i], address)
                                             : UniformBelow(left, batch.uniforms[start + i]));
        std::swap(cards[i], place < size ? cards[place] : rest[place]);
      }
      if (on_words && batch.antithetic) {
        for (int64_t& card : cards) card = static_cast<int64_t>(population_ - 1) - card;
      }
    }
  }

  LawPtr OnUniforms() const override {
    return std::make_shared<ShuffleLaw>(population_, traits().inputs, Input::kUniforms);
  }

 private:
  uint64_t population_;
};

absl::StatusOr<LawPtr> MakeShuffle(const Arguments& arguments) {
  const auto n = static_cast<uint64_t>(arguments.Integer("n"));
  const auto k = arguments.Has("k") ? static_cast<uint64_t>(arguments.Integer("k")) : n;
  if (k > n) return arguments.Refuse("k", "must be from 1 to n (", n, "); got ", k);
  return std::make_shared<ShuffleLaw>(n, k, Input::kWords);
}

}  // namespace

LawEntry PermutationEntry() {
  return {.name = "permutation",
          .family = "Vectors",
          .summary = "The numbers 0 to n - 1 in random order",
          .parameters = {Integer("n", "Length", 1, kMaxVariateWidth).Fixed()},
          .positions = "n words",
          .examples = {"permutation(n=5)"},
          .numpy = "permutation(n)",
          .r = "sample(n) - 1",
          .make = MakeShuffle};
}

LawEntry SampleEntry() {
  return {
      .name = "sample",
      .family = "Vectors",
      .summary = "k different numbers from 0 to n - 1, in random order",
      .parameters = {Integer("n", "Size of the population", 1, INT64_MAX),
                     Integer("k", "Size of the sample, at most n", 1, kMaxVariateWidth).Fixed()},
      .positions = "k words",
      .examples = {"sample(n=49,k=6)", "sample(n=6000000000000000000,k=3)"},
      .numpy = "choice(n, k, replace=False)",
      .r = "sample(n, k) - 1",
      .make = MakeShuffle};
}

}  // namespace headwater::core
