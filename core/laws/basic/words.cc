// The engine's output as integers: `bits` as they come, and `uint64` as full words.
#include <memory>

#include "core/laws/basic/entries.h"

namespace headwater::core {
namespace {

class WordLaw final : public Law {
 public:
  // Raw bits have no mirror image, since their range is the engine's own.
  explicit WordLaw(Input input)
      : Law({.input = input,
             .type = ValueType::kUint64,
             .monotone = input == Input::kWords,
             .bounded = true,
             .discrete = true,
             .lowest = 0,
             .highest = 0x1p64}) {}

  void Transform(const Batch& batch) const override {
    const uint64_t mirror = batch.antithetic ? UINT64_MAX : 0;
    for (size_t i = 0, count = batch.variates; i < count; ++i) {
      batch.integers[i] = static_cast<int64_t>(batch.words[i] ^ mirror);
    }
  }
};

}  // namespace

LawEntry BitsEntry() {
  return {.name = "bits",
          .family = "Basic",
          .summary = "The engine's raw integer, whatever its range",
          .examples = {"bits"},
          .numpy = "bit_generator.random_raw()",
          .make = [](const Arguments&) { return std::make_shared<WordLaw>(Input::kBits); }};
}

LawEntry Uint64Entry() {
  return {.name = "uint64",
          .family = "Basic",
          .summary = "A full 64-bit word",
          .positions = "1 word",
          .examples = {"uint64"},
          .numpy = "integers(2**64, dtype=uint64)",
          .make = [](const Arguments&) { return std::make_shared<WordLaw>(Input::kWords); }};
}

}  // namespace headwater::core
