// Permutations, and samples without replacement: the first k steps of the Fisher-Yates shuffle
// (Durstenfeld, CACM Algorithm 235) of 0 to n - 1. A sample is thus the start of the permutation
// at the same address.
#include "core/laws/vector/shuffle.h"

#include <algorithm>
#include <array>
#include <memory>
#include <numeric>
#include <utility>

#include "core/base/interrupt.h"
#include "core/base/large_vector.h"
#include "core/laws/basic/below.h"
#include "core/laws/vector/entries.h"
#include "core/laws/vector/weighted_sample.h"

namespace headwater::core {
namespace {

// The places of the deck beyond the sample. Where they are many, only those that a swap has touched
// are stored. A card that is swapped into one is always below the sample's size.
class RestOfDeck {
 public:
  RestOfDeck(uint64_t size, uint64_t count) : size_(size) {
    count <= 2 * SlotsFor(size) ? cards_.resize(count) : slots_.resize(SlotsFor(size));
  }

  static size_t Bytes(uint64_t size, uint64_t count) {
    return sizeof(uint32_t) * std::min(count, 2 * SlotsFor(size));
  }

  void Reset() {
    Clear(cards_);
    Clear(slots_);
  }

  // Where the search for a place starts.
  const void* Near(uint64_t place) const {
    if (slots_.empty()) return &cards_[place - size_];
    return &slots_[Home(Mix64(place))];
  }

  // Swaps the card at `place` with that of a step of the sample, whose earlier steps are done.
  void Swap(uint64_t place, std::span<int64_t> sample, size_t step) {
    const auto given = static_cast<uint32_t>(sample[step]);
    if (slots_.empty()) {
      const uint32_t held = std::exchange(cards_[place - size_], given + 1);
      sample[step] = static_cast<int64_t>(held == 0 ? place : held - 1);
      return;
    }
    const uint64_t hash = Mix64(place);
    const uint64_t tag = hash % 1023 + 1;
    for (size_t at = Home(hash);; at = at + 1 == slots_.size() ? 0 : at + 1) {
      Slot& slot = slots_[at];
      if (slot.tag == 0) {
        slot = {.tag = tag, .first_step = step, .card = given};
        sample[step] = static_cast<int64_t>(place);
        return;
      }
      if (slot.tag == tag && sample[slot.first_step] == static_cast<int64_t>(place)) {
        sample[step] = slot.card;
        slot.card = given;
        return;
      }
    }
  }

 private:
  // It need not hold its place: the step that first came to it took that as its card.
  struct Slot {
    uint64_t tag : 10;  // From the place's hash; 0 in a free slot.
    uint64_t first_step : 27;
    uint64_t card : 27;
  };
  static_assert(kMaxShuffleWidth <= 1 << 27);

  template <typename Item>
  static void Clear(LargeVector<Item>& items) {
    InStrides(items.size(), kPassStride, [&items](size_t first, size_t count) {
      std::fill_n(items.data() + first, count, Item{});
    });
  }

  // Always more than the sample can fill, and far more while that is cheap.
  static uint64_t SlotsFor(uint64_t size) {
    return size + size / 2 + 2 * std::min<uint64_t>(size, 1 << 16);
  }

  size_t Home(uint64_t hash) const {
    return static_cast<size_t>(Uint128{hash} * slots_.size() >> 64);
  }

  uint64_t size_;
  LargeVector<uint32_t> cards_;  // Each plus 1, or 0 for the place's own.
  LargeVector<Slot> slots_;
};

LawTraits ShuffleTraits(uint64_t population, size_t size, Input input) {
  LawTraits traits = VectorTraits(size, IndexTraits(population, input));
  traits.pulls_words = input == Input::kWords && size > kMaxVariateWidth;
  traits.scratch_bytes = RestOfDeck::Bytes(size, population - size);
  return traits;
}

class ShuffleLaw final : public Law {
 public:
  ShuffleLaw(uint64_t population, size_t size, Input input)
      : Law(ShuffleTraits(population, size, input)), population_(population) {}

  void Transform(const Batch& batch) const override {
    const size_t size = traits().inputs;
    const bool on_words = traits().input == Input::kWords;
    RestOfDeck rest(size, population_ - size);
    std::array<uint64_t, 256> places;
    for (size_t variate = 0; variate < batch.variates; ++variate) {
      const size_t start = variate * size;
      const std::span<int64_t> cards = batch.integers.subspan(start, size);
      InStrides(size, kPassStride, [cards](size_t first, size_t count) {
        std::iota(cards.data() + first, cards.data() + first + count, static_cast<int64_t>(first));
      });
      rest.Reset();
      Address address = batch.AddressOf(variate);
      for (size_t done = 0; done < size; done += places.size()) {
        if (done != 0) Poll();
        const size_t end = std::min(size, done + places.size());
        const uint64_t* words = places.data();
        if (traits().pulls_words) {
          (*batch.read_words)(std::span(places).first(end - done));
        } else if (on_words) {
          words = &batch.words[start + done];
        }
        // A run's places are found first, so that their cards come from memory together.
        for (size_t i = done; i < end; ++i, ++address.position) {
          const uint64_t left = population_ - i;
          const uint64_t place = i + (on_words ? WordBelow(left, words[i - done], address)
                                               : UniformBelow(left, batch.uniforms[start + i]));
          __builtin_prefetch(place < size ? &cards[place] : rest.Near(place));
          places[i - done] = place;
        }
        for (size_t i = done; i < end; ++i) {
          const uint64_t place = places[i - done];
          place < size ? std::swap(cards[i], cards[place]) : rest.Swap(place, cards, i);
        }
      }
      if (on_words && batch.antithetic) {
        const auto last = static_cast<int64_t>(population_ - 1);
        InStrides(size, kPassStride, [cards, last](size_t first, size_t count) {
          for (int64_t& card : cards.subspan(first, count)) card = last - card;
        });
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

Spec StartOfShuffle(Spec spec, uint32_t values) {
  spec.name = "sample";
  std::erase_if(spec.arguments, [](const Argument& argument) { return argument.name == "k"; });
  spec.arguments.push_back({"k", Number::OfWhole(values)});
  return spec;
}

LawEntry PermutationEntry() {
  return {.name = "permutation",
          .family = "Vectors",
          .summary = "The numbers 0 to n - 1 in random order",
          .parameters = {Integer("n", "Length", 1, kMaxShuffleWidth).Fixed()},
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
                         Integer("k", "Size of the sample, at most n", 1, kMaxShuffleWidth).Fixed(),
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
