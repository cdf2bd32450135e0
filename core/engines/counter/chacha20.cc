// ChaCha20's key stream (Bernstein 2008), the choice with no linear structure. A stream adds to the
// key's last 64 bits and a substream to the nonce. A position is two words, low word first, or one
// word under `--like reference`.
#include <algorithm>
#include <bit>
#include <limits>

#include "core/engines/catalogue.h"
#include "core/engines/counter/chacha20_kernel.h"
#include "core/engines/counter/counter_engine.h"
#include "core/engines/state.h"
#include "core/engines/stepping.h"

namespace headwater::core {
namespace chacha20 {
namespace {

constexpr size_t kKeyWords = 8;

void ScalarBlocks(Block input, const Nonces& nonces, Blocks& out) {
  for (size_t first = 0; first < out.size(); first += kWords) {
    for (size_t word = 0; word < nonces.size(); ++word)
      input[kCounterWord + word] = nonces[word][first / kWords];
    Block x = input;
    const auto mix = [&x](size_t sum, size_t addend, size_t mixed, int left) {
      x[sum] += x[addend];
      x[mixed] = std::rotl(x[mixed] ^ x[sum], left);
    };
    for (int round = 0; round < kDoubleRounds; ++round) {
      for (const auto& [a, b, c, d] : kQuarters) {
        mix(a, b, d, 16);
        mix(c, d, b, 12);
        mix(a, b, d, 8);
        mix(c, d, b, 7);
      }
    }
    for (size_t word = 0; word < kWords; ++word) out[first + word] = x[word] + input[word];
  }
}

// `Word` is one position's bits.
template <typename Word>
using Words = std::array<Word, sizeof(Blocks) / sizeof(Word)>;

template <typename Word>
Words<Word> BlocksAt(const Block& input, const Nonces& nonces, Path path) {
  static_assert(std::endian::native == std::endian::little);
  Blocks blocks;
  path == Path::kVector ? VectorBlocks(input, nonces, blocks) : ScalarBlocks(input, nonces, blocks);
  return std::bit_cast<Words<Word>>(blocks);
}

template <typename Word>
class KeyStream {
 public:
  KeyStream(const Block& input, Path path) : input_(input), path_(path) {}

  std::span<const Word> NextBlock() {
    Nonces nonces;
    for (size_t block = 0; block < kBlocksAtOnce; ++block) {
      SetNonce(nonces, block, input_);
      AddToPair(input_, kCounterWord, 1);
    }
    words_ = BlocksAt<Word>(input_, nonces, path_);
    return words_;
  }

 private:
  Block input_;
  Path path_;
  Words<Word> words_ = {};
};

template <typename Word, typename ToUniform>
class KeyStreamEngine final : public CounterEngine {
 public:
  KeyStreamEngine(const Block& input, ToUniform to_uniform)
      : CounterEngine({.capacity = {.streams = kTwoTo64 / 2, .substreams = kTwoTo64},
                       .seek = Seek::kInstant,
                       .highest_bits = std::numeric_limits<Word>::max(),
                       .uniform_step = sizeof(Word) == 4 ? 0x1p-32 : 0x1p-52,
                       .state_bytes = sizeof(Blocks)}),
        input_(input),
        to_uniform_(to_uniform) {}

  std::unique_ptr<Generator> At(const Address& address, Path path) const override {
    return MakeBlockGenerator(KeyStream<Word>(InputAt(address), path), to_uniform_,
                              address.position % kPositions);
  }

  void Gather(uint64_t stream, Places places, std::span<uint64_t> bits, Path path) const override {
    Nonces nonces = {};
    for (size_t done = 0; done < bits.size(); done += kBlocksAtOnce) {
      const Places part = places.Part(done, std::min(kBlocksAtOnce, bits.size() - done));
      for (size_t i = 0; i < part.size(); ++i) {
        SetNonce(nonces, i, InputAt({stream, part.substreams[i], part.positions[i]}));
      }
      const Words<Word> words = BlocksAt<Word>(InputAt({.stream = stream}), nonces, path);
      for (size_t i = 0; i < part.size(); ++i) {
        bits[done + i] = words[i * kPositions + part.positions[i] % kPositions];
      }
    }
  }

  void ToUniforms(std::span<const uint64_t> bits, std::span<double> out) const override {
    Convert(bits, out, to_uniform_);
  }

 private:
  static constexpr size_t kPositions = sizeof(Block) / sizeof(Word);

  Block InputAt(const Address& address) const {
    Block input = input_;
    AddToPair(input, kKeyWord + kKeyWords - 2, address.stream);
    AddToPair(input, kNonceWord, address.substream);
    AddToPair(input, kCounterWord, address.position / kPositions);
    return input;
  }

  Block input_;
  ToUniform to_uniform_;
};

absl::StatusOr<EnginePtr> MakeKeyStream(const Arguments& /*none*/, const Seeding& seeding) {
  Block input = {0x61707865, 0x3320646E, 0x79622D32, 0x6B206574};  // "expand 32-byte k"
  const bool reference = seeding.like == Like::kReference;
  if (reference && seeding.state.empty()) {
    if (seeding.value.negative()) {
      return Invalid("seed", "must be the key, from 0 to 2^256-1; got ", seeding.value.decimal());
    }
    std::ranges::copy(seeding.value.words(), input.begin() + kKeyWord);
  } else {
    const size_t given = seeding.state.size() > kKeyWords ? kWords - kKeyWord : kKeyWords;
    const std::vector<WordRange> ranges(given, {0, UINT32_MAX});
    HW_ASSIGN_OR_RETURN(const std::vector<uint64_t> state, GivenOrHashedState(seeding, ranges));
    std::ranges::copy(state, input.begin() + kKeyWord);
  }
  if (!reference)
    return std::make_shared<KeyStreamEngine<uint64_t, WordUniform>>(input, WordUniform());
  return std::make_shared<KeyStreamEngine<uint32_t, ScaledUniform>>(input,
                                                                    ScaledUniform{0.5, 0x1p-32});
}

}  // namespace
}  // namespace chacha20

EngineEntry ChaCha20Entry() {
  return {
      .name = "chacha20",
      .family = "Modern",
      .summary = "A stream cipher (Bernstein 2008), the non-linear choice. Not for secrets here",
      .period = "2^67 positions a key and nonce",
      .state = "8 key words, then optionally 2 counter and 2 nonce words; each below 2^32",
      .spacing = "a key for each stream; a nonce for each substream",
      .likes = {Like::kReference},
      .make = chacha20::MakeKeyStream};
}

}  // namespace headwater::core
