// ChaCha20's key stream (Bernstein 2008), the choice with no linear structure. A stream adds to the
// key's last 64 bits and a substream to the nonce. A position is two words, low word first, or one
// word under `--like reference`.
#include <algorithm>
#include <bit>

#include "core/engines/catalogue.h"
#include "core/engines/counter/chacha20_kernel.h"
#include "core/engines/state.h"
#include "core/engines/stepping.h"

namespace headwater::core {
namespace chacha20 {
namespace {

constexpr size_t kKeyWords = 8;

void ScalarBlocks(Block input, Blocks& out) {
  for (size_t first = 0; first < out.size(); first += kWords) {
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
    AddToPair(input, kCounterWord, 1);
  }
}

// `Word` is one position's bits.
template <typename Word>
class KeyStream {
 public:
  template <typename ToUniform>
  static std::unique_ptr<Generator> At(Block input, uint64_t position, Path path,
                                       ToUniform to_uniform) {
    constexpr size_t kPositions = sizeof(Block) / sizeof(Word);
    AddToPair(input, kCounterWord, position / kPositions);
    return MakeBlockGenerator(KeyStream(input, path), to_uniform, position % kPositions);
  }

  std::span<const Word> NextBlock() {
    Blocks blocks;
    path_ == Path::kVector ? VectorBlocks(input_, blocks) : ScalarBlocks(input_, blocks);
    AddToPair(input_, kCounterWord, kBlocksAtOnce);
    static_assert(std::endian::native == std::endian::little);
    words_ = std::bit_cast<decltype(words_)>(blocks);
    return words_;
  }

 private:
  KeyStream(const Block& input, Path path) : input_(input), path_(path) {}

  Block input_;
  Path path_;
  std::array<Word, sizeof(Blocks) / sizeof(Word)> words_ = {};
};

class KeyStreamEngine final : public Engine {
 public:
  KeyStreamEngine(const Block& input, bool single_words)
      : Engine({.capacity = {.streams = kTwoTo64 / 2, .substreams = kTwoTo64},
                .seek = Seek::kInstant,
                .highest_bits = single_words ? UINT32_MAX : UINT64_MAX,
                .uniform_step = single_words ? 0x1p-32 : 0x1p-52}),
        input_(input),
        single_words_(single_words) {}

  std::unique_ptr<Generator> At(const Address& address, Path path) const override {
    Block input = input_;
    AddToPair(input, kKeyWord + kKeyWords - 2, address.stream);
    AddToPair(input, kNonceWord, address.substream);
    return single_words_
               ? KeyStream<uint32_t>::At(input, address.position, path, ScaledUniform{0.5, 0x1p-32})
               : KeyStream<uint64_t>::At(input, address.position, path, WordUniform());
  }

 private:
  Block input_;
  bool single_words_;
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
  return std::make_shared<KeyStreamEngine>(input, reference);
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
