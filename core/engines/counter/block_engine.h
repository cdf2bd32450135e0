// An engine made of a keyed bijection on 128-bit counters (Salmon et al. 2011). A stream adds to
// the key, a substream to the counter's high 64 bits, and a block holds two positions.
#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "core/base/status.h"
#include "core/engines/counter/counter_engine.h"
#include "core/engines/state.h"
#include "core/engines/stepping.h"

namespace headwater::core {

// A Cipher has a `Key`, an unsigned integer, and these:
//   Block(key, counter, path)         its two words
//   VectorBlocks(key, counter, out)   words or uniforms from `counter` on; `out` has an even size,
//                                     and the counter's lowest 32 bits do not wrap within it
//   VectorGather(key, counter, places, bits)   the first of the places; returns how many
template <typename Cipher>
class BlockEngine final : public CounterEngine {
 public:
  using Key = typename Cipher::Key;

  // A state is the key's 32-bit words, and then perhaps the counter's, the lowest first.
  static absl::StatusOr<EnginePtr> Make(absl::string_view name, const Seeding& seeding) {
    constexpr size_t kKeyWords = sizeof(Key) / 4;
    const std::span<const uint64_t> state = seeding.state;
    if (state.empty() && seeding.like == Like::kReference) {
      HW_ASSIGN_OR_RETURN(const Int128 key, ConventionalSeed(seeding, 0, UINT64_MAX));
      const std::vector<std::string> warnings = {
          "under --like reference, stream k+1 of seed N is stream k of seed N+1; for independent "
          "runs use streams or substreams of one seed, or leave --like out"};
      return std::make_shared<BlockEngine>(static_cast<Key>(key), 0, warnings);
    }
    if (state.empty()) {
      const Uint128 key = Joined(seeding.value.Hashed(kKeyWords / 2), 64);
      return std::make_shared<BlockEngine>(static_cast<Key>(key), 0);
    }
    if ((state.size() != kKeyWords && state.size() != kKeyWords + 4) ||
        std::ranges::max(state) > UINT32_MAX) {
      return Invalid("state", name, " takes ", kKeyWords,
                     " key words and optionally 4 counter words, each from 0 to 2^32-1; got ",
                     state.size(), " words up to ", std::ranges::max(state));
    }
    return std::make_shared<BlockEngine>(static_cast<Key>(Joined(state.first(kKeyWords), 32)),
                                         Joined(state.subspan(kKeyWords), 32));
  }

  BlockEngine(Key key, Uint128 counter, std::vector<std::string> warnings = {})
      : CounterEngine({.capacity = {.streams = kTwoTo64 / 2, .substreams = kTwoTo64},
                       .seek = Seek::kInstant,
                       .warnings = std::move(warnings)}),
        key_(key),
        counter_(counter) {}

  std::unique_ptr<Generator> At(const Address& address, Path path) const override {
    return std::make_unique<Reader>(key_ + address.stream,
                                    CounterAt(address.substream, address.position),
                                    address.position % 2, path);
  }

  void Gather(uint64_t stream, Places places, std::span<uint64_t> bits, Path path) const override {
    const Key key = key_ + stream;
    size_t i = path == Path::kVector ? Cipher::VectorGather(key, counter_, places, bits) : 0;
    for (; i < bits.size(); ++i) {
      const uint64_t position = places.positions[i];
      bits[i] = Cipher::Block(key, CounterAt(places.substreams[i], position), path)[position % 2];
    }
  }

  void ToUniforms(std::span<const uint64_t> bits, std::span<double> out) const override {
    Convert(bits, out, WordUniform());
  }

 private:
  class Reader final : public Generator {
   public:
    Reader(Key key, Uint128 counter, uint64_t half, Path path)
        : key_(key), counter_(counter), half_(half), path_(path) {}

    void Bits(std::span<uint64_t> out) override { Read(out, std::identity()); }
    void Uniforms(std::span<double> out) override { Read(out, UniformOfWord); }

   private:
    static constexpr size_t kFewestForVectors = 4;

    uint64_t NextWord() {
      const uint64_t word = Cipher::Block(key_, counter_, path_)[half_];
      counter_ += half_;
      half_ ^= 1;
      return word;
    }

    template <typename T, typename Convert>
    void Read(std::span<T> out, Convert convert) {
      while (!out.empty()) {
        if (path_ == Path::kScalar || half_ != 0 || out.size() < kFewestForVectors) {
          out.front() = convert(NextWord());
          out = out.subspan(1);
          continue;
        }
        const uint64_t until_carry = (uint64_t{1} << 32) - static_cast<uint32_t>(counter_);
        const size_t blocks = std::min<uint64_t>(out.size() / 2, until_carry);
        Cipher::VectorBlocks(key_, counter_, out.first(2 * blocks));
        counter_ += blocks;
        out = out.subspan(2 * blocks);
      }
    }

    Key key_;
    Uint128 counter_;
    uint64_t half_;
    Path path_;
  };

  static Uint128 Joined(std::span<const uint64_t> words, int bits) {
    Uint128 whole = 0;
    for (size_t i = words.size(); i-- > 0;) whole = whole << bits | words[i];
    return whole;
  }

  Uint128 CounterAt(uint64_t substream, uint64_t position) const {
    return counter_ + (Uint128{substream} << 64 | position / 2);
  }

  Key key_;
  Uint128 counter_;
};

}  // namespace headwater::core
