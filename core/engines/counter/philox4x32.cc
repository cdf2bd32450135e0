// Philox4x32-10, the default engine. A stream adds to the key, a substream to the counter's high 64
// bits, and a block holds two positions.
#include <algorithm>

#include "core/engines/catalogue.h"
#include "core/engines/counter/counter_engine.h"
#include "core/engines/counter/philox4x32_block.h"
#include "core/engines/counter/philox4x32_kernel.h"
#include "core/engines/state.h"
#include "core/engines/stepping.h"

namespace headwater::core {
namespace {

class Philox4x32Generator final : public Generator {
 public:
  Philox4x32Generator(uint64_t key, Uint128 counter, uint64_t half, Path path)
      : key_(key), counter_(counter), half_(half), path_(path) {}

  void Bits(std::span<uint64_t> out) override { Read(out, std::identity()); }
  void Uniforms(std::span<double> out) override { Read(out, UniformOfWord); }

 private:
  uint64_t NextWord() {
    const uint64_t word = philox4x32::Block(key_, counter_)[half_];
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
      philox4x32::VectorBlocks(key_, counter_, out.first(2 * blocks));
      counter_ += blocks;
      out = out.subspan(2 * blocks);
    }
  }

  static constexpr size_t kFewestForVectors = 4;

  uint64_t key_;
  Uint128 counter_;
  uint64_t half_;
  Path path_;
};

class Philox4x32Engine final : public CounterEngine {
 public:
  Philox4x32Engine(uint64_t key, Uint128 counter, std::vector<std::string> warnings = {})
      : CounterEngine({.capacity = {.streams = kTwoTo64 / 2, .substreams = kTwoTo64},
                       .seek = Seek::kInstant,
                       .warnings = std::move(warnings)}),
        key_(key),
        counter_(counter) {}

  std::unique_ptr<Generator> At(const Address& address, Path path) const override {
    return std::make_unique<Philox4x32Generator>(key_ + address.stream,
                                                 CounterAt(address.substream, address.position),
                                                 address.position % 2, path);
  }

  void Gather(uint64_t stream, Places places, std::span<uint64_t> bits, Path path) const override {
    std::array<std::array<uint64_t, 256>, 2> halves;
    for (size_t done = 0; done < bits.size(); done += halves[0].size()) {
      const size_t count = std::min(halves[0].size(), bits.size() - done);
      const Places part = places.Part(done, count);
      for (size_t i = 0; i < count; ++i) {
        const Uint128 counter = CounterAt(part.substreams[i], part.positions[i]);
        halves[0][i] = static_cast<uint64_t>(counter);
        halves[1][i] = static_cast<uint64_t>(counter >> 64);
      }
      philox4x32::BlocksInPlace(key_ + stream, std::span(halves[0]).first(count),
                                std::span(halves[1]).first(count), path);
      for (size_t i = 0; i < count; ++i) bits[done + i] = halves[part.positions[i] % 2][i];
    }
  }

  void ToUniforms(std::span<const uint64_t> bits, std::span<double> out) const override {
    Convert(bits, out, WordUniform());
  }

 private:
  Uint128 CounterAt(uint64_t substream, uint64_t position) const {
    return counter_ + (Uint128{substream} << 64 | position / 2);
  }

  uint64_t key_;
  Uint128 counter_;
};

absl::StatusOr<EnginePtr> MakePhilox4x32(const Arguments& /*none*/, const Seeding& seeding) {
  const std::vector<uint64_t>& state = seeding.state;
  if (state.empty() && seeding.like == Like::kReference) {
    HW_ASSIGN_OR_RETURN(const Int128 key, ConventionalSeed(seeding, 0, UINT64_MAX));
    const std::vector<std::string> warnings = {
        "under --like reference, stream k+1 of seed N is stream k of seed N+1; for independent "
        "runs use streams or substreams of one seed, or leave --like out"};
    return std::make_shared<Philox4x32Engine>(static_cast<uint64_t>(key), 0, warnings);
  }
  if (state.empty()) return std::make_shared<Philox4x32Engine>(seeding.value.Hashed(1).front(), 0);
  if ((state.size() != 2 && state.size() != 6) || std::ranges::max(state) > UINT32_MAX) {
    return Invalid("state", "philox4x32 takes 2 key words and optionally 4 counter words, each ",
                   "from 0 to 2^32-1; got ", state.size(), " words up to ",
                   std::ranges::max(state));
  }
  Uint128 counter = 0;
  for (size_t i = state.size(); i-- > 2;) counter = counter << 32 | state[i];
  return std::make_shared<Philox4x32Engine>(state[1] << 32 | state[0], counter);
}

}  // namespace

EngineEntry Philox4x32Entry() {
  return {.name = "philox4x32",
          .family = "Modern",
          .summary = "Counter-based, ten rounds (Salmon et al. 2011). The default",
          .period = "2^129 positions a key",
          .state = "key words k0,k1, then optionally counter words c0,c1,c2,c3; each below 2^32",
          .spacing = "a key for each stream; 2^64 blocks between substreams",
          .likes = {Like::kReference},
          .make = MakePhilox4x32};
}

}  // namespace headwater::core
