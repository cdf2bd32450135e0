// Philox4x64-10 (Salmon, Moraes, Dror and Shaw 2011). A stream adds to the key's second word, a
// substream adds 2^128 to the counter, and a block holds four positions.
#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "core/engines/catalogue.h"
#include "core/engines/counter/counter_engine.h"
#include "core/engines/numpy_seeds.h"
#include "core/engines/state.h"
#include "core/engines/stepping.h"
#include "core/engines/steps.h"

namespace headwater::core {
namespace {

using Philox4x64Key = std::array<uint64_t, 2>;

std::array<uint64_t, 4> Philox4x64Block(const Philox4x64Key& key, const Steps& counter) {
  auto [c0, c1, c2, c3] = counter.limbs;
  auto [k0, k1] = key;
#pragma GCC unroll 10
  for (int round = 0; round < 10; ++round) {
    const Uint128 product0 = Uint128{0xD2E7470EE14C6C93} * c0;
    const Uint128 product1 = Uint128{0xCA5A826395121157} * c2;
    c0 = static_cast<uint64_t>(product1 >> 64) ^ c1 ^ k0;
    c1 = static_cast<uint64_t>(product1);
    c2 = static_cast<uint64_t>(product0 >> 64) ^ c3 ^ k1;
    c3 = static_cast<uint64_t>(product0);
    k0 += 0x9E3779B97F4A7C15;
    k1 += 0xBB67AE8584CAA73B;
  }
  return {c0, c1, c2, c3};
}

class Philox4x64State {
 public:
  static constexpr size_t kWords = 4;

  Philox4x64State(Philox4x64Key key, const Steps& counter) : key_(key), counter_(counter) {}

  std::span<const uint64_t> NextBlock() {
    for (size_t first = 0; first < words_.size(); first += kWords) {
      std::ranges::copy(Philox4x64Block(key_, counter_), words_.begin() + first);
      if (++counter_.limbs[0] == 0) counter_ = counter_ + Steps(kTwoTo64);
    }
    return words_;
  }

 private:
  Philox4x64Key key_;
  Steps counter_;
  std::array<uint64_t, 16 * kWords> words_ = {};
};

class Philox4x64Engine final : public CounterEngine {
 public:
  // `state` is the key and then the counter. With `spawner`, each stream's key comes from it.
  Philox4x64Engine(const Seeding& seeding, std::vector<uint64_t> state,
                   std::optional<NumpySeeds> spawner)
      : CounterEngine(
            seeding.like == Like::kNumpy
                ? NumpySeeds::Traits(seeding, kTwoTo64)
                : EngineTraits{.capacity = {.streams = kTwoTo64 / 2, .substreams = kTwoTo64},
                               .seek = Seek::kInstant}),
        like_numpy_(seeding.like == Like::kNumpy),
        spawner_(std::move(spawner)) {
    state.resize(key_.size() + counter_.limbs.size());
    std::copy_n(state.begin(), key_.size(), key_.begin());
    std::copy_n(state.begin() + 2, counter_.limbs.size(), counter_.limbs.begin());
  }

  std::unique_ptr<Generator> At(const Address& address, Path /*path*/) const override {
    const Philox4x64State state(KeyOf(address.stream),
                                CounterAt(address.substream, address.position));
    const size_t skipped = address.position % Philox4x64State::kWords;
    return like_numpy_ ? MakeBlockGenerator(state, Top53Uniform(), skipped)
                       : MakeBlockGenerator(state, WordUniform(), skipped);
  }

  // Vector units have no 64-bit multiplication with a high half, so both paths are one.
  void Gather(uint64_t stream, Places places, std::span<uint64_t> bits,
              Path /*path*/) const override {
    const Philox4x64Key key = KeyOf(stream);
    for (size_t i = 0; i < bits.size(); ++i) {
      const uint64_t position = places.positions[i];
      bits[i] = Philox4x64Block(
          key, CounterAt(places.substreams[i], position))[position % Philox4x64State::kWords];
    }
  }

  void ToUniforms(std::span<const uint64_t> bits, std::span<double> out) const override {
    like_numpy_ ? Convert(bits, out, Top53Uniform()) : Convert(bits, out, WordUniform());
  }

 private:
  Philox4x64Key KeyOf(uint64_t stream) const {
    Philox4x64Key key = {key_[0], key_[1] + stream};
    if (spawner_) std::copy_n(spawner_->Words(stream).begin(), key.size(), key.begin());
    return key;
  }

  Steps CounterAt(uint64_t substream, uint64_t position) const {
    // NumPy counts before it makes a block.
    Steps blocks(position / Philox4x64State::kWords + (like_numpy_ ? 1 : 0));
    blocks.limbs[2] = substream;
    return counter_ + blocks;
  }

  bool like_numpy_;
  std::optional<NumpySeeds> spawner_;
  Philox4x64Key key_ = {};
  Steps counter_;
};

absl::StatusOr<EnginePtr> MakePhilox4x64(const Arguments& /*none*/, const Seeding& seeding) {
  std::vector<uint64_t> state = seeding.state;
  std::optional<NumpySeeds> spawner;
  if (!state.empty()) {
    if (state.size() != 2 && state.size() != 6) {
      return Invalid("state", "must have 2 key words, and optionally 4 counter words; got ",
                     state.size(), " numbers");
    }
  } else if (seeding.like == Like::kNumpy) {
    HW_ASSIGN_OR_RETURN(spawner, NumpySeeds::Make(seeding.value));
  } else if (seeding.like == Like::kReference) {
    HW_ASSIGN_OR_RETURN(const Int128 key, ConventionalSeed(seeding, 0, UINT64_MAX));
    state = {static_cast<uint64_t>(key)};
  } else {
    state = seeding.value.Hashed(2);
  }
  return std::make_shared<Philox4x64Engine>(seeding, std::move(state), std::move(spawner));
}

}  // namespace

EngineEntry Philox4x64Entry() {
  return {
      .name = "philox4x64",
      .family = "Modern",
      .summary = "Counter-based on 64-bit words, ten rounds (Salmon et al. 2011); NumPy's Philox",
      .period = "2^258 positions a key",
      .state = "key words k0,k1, then optionally counter words c0,c1,c2,c3",
      .spacing = "a key for each stream; 2^128 blocks between substreams",
      .likes = {Like::kReference, Like::kNumpy},
      .make = MakePhilox4x64};
}

}  // namespace headwater::core
