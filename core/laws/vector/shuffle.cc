// Permutations, and samples without replacement: the first k steps of the Fisher-Yates shuffle
// (Durstenfeld, CACM Algorithm 235) of 0 to n - 1. A sample is thus the start of the permutation
// at the same address.
#include <algorithm>
#include <array>
#include <bit>
#include <memory>
#include <numeric>

#include "core/laws/basic/below.h"
#include "core/laws/vector/entries.h"
#include "core/laws/vector/weighted_sample.h"

namespace headwater::core {
namespace {

// The places of the deck beyond the sample. Where they are many, only those that a swap has touched
// are stored.
class RestOfDeck {
 public:
  RestOfDeck(uint64_t first, uint64_t count) : first_(first) {
    count / 4 < first ? cards_.resize(count) : slots_.resize(std::bit_ceil(2 * first));
  }

  void Reset() {
    std::iota(cards_.begin(), cards_.end(), static_cast<int64_t>(first_));
    std::ranges::fill(slots_, Slot());
  }

  // Where the search for a place starts.
  const void* Near(uint64_t place) const {
    if (slots_.empty()) return &cards_[place - first_];
    return &slots_[Mix64(place) & (slots_.size() - 1)];
  }

  // `place` is above 0, which marks a free slot.
  int64_t& operator[](uint64_t place) {
    if (slots_.empty()) return cards_[place - first_];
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

  uint64_t first_;
  std::vector<int64_t> cards_;
  std::vector<Slot> slots_;
};

class ShuffleLaw final : public Law {
 public:
  ShuffleLaw(uint64_t population, size_t size, Input input)
      : Law(VectorTraits(size, IndexTraits(population, input))), population_(population) {}

  void Transform(const Batch& batch) const override {
    const size_t size = traits().inputs;
    const bool on_words = traits().input == Input::kWords;
    RestOfDeck rest(size, population_ - size);
    std::array<uint64_t, 64> places;
    for (size_t variate = 0; variate < batch.variates; ++variate) {
      const size_t start = variate * size;
      const std::span<int64_t> cards = batch.integers.subspan(start, size);
      std::iota(cards.begin(), cards.end(), 0);
      rest.Reset();
      Address address = batch.AddressOf(variate);
      for (size_t done = 0; done < size; done += places.size()) {
        const size_t end = std::min(size, done + places.size());
        // A run's places are found first, so that their cards come from memory together.
        for (size_t i = done; i < end; ++i, ++address.position) {
          const uint64_t left = population_ - i;
          const uint64_t place = i + (on_words ? WordBelow(left, batch.words[start + i], address)
                                               : UniformBelow(left, batch.uniforms[start + i]));
          __builtin_prefetch(place < size ? &cards[place] : rest.Near(place));
          places[i - done] = place;
        }
        for (size_t i = done; i < end; ++i) {
          const uint64_t place = places[i - done];
          std::swap(cards[i], place < size ? cards[place] : rest[place]);
        }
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
  if (arguments.Has("weights")) return MakeWeightedSample(arguments, n, k);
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
  return {.name = "sample",
          .family = "Vectors",
          .summary = "k different numbers from 0 to n - 1, in random order",
          .parameters = {Integer("n", "Size of the population", 1, INT64_MAX),
                         Integer("k", "Size of the sample, at most n", 1, kMaxVariateWidth).Fixed(),
                         Reals("weights",
                               "Each pick goes by the weights that are left; equal if left out")
                             .AtLeast(0)
                             .Optional()},
          .positions = "k words; k with weights",
          .examples = {"sample(n=49,k=6)", "sample(n=6000000000000000000,k=3)",
                       "sample(n=10,k=3,weights=[1,1,8,0,2,5,0.5,3,1,4])"},
          .numpy = "choice(n, k, replace=False, p=weights / sum(weights))",
          .r = "sample(n, k, prob = weights) - 1",
          .make = MakeShuffle};
}

}  // namespace headwater::core
