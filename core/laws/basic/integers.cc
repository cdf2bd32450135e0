// Equally likely whole numbers, both ends included.
#include <memory>

#include "core/laws/basic/below.h"
#include "core/laws/basic/entries.h"
#include "core/laws/discrete/truncate.h"

namespace headwater::core {
namespace {

class IntegersLaw final : public Law, public Truncatable {
 public:
  IntegersLaw(WholeRange range, Input input)
      : Law({.input = input,
             .type = ValueType::kInt64,
             .bounded = true,
             .discrete = true,
             .lowest = static_cast<double>(range.first),
             .highest = static_cast<double>(range.last),
             .even_cells = input == Input::kWords
                               ? 0
                               : static_cast<double>(Int128{range.last} - range.first + 1)}),
        range_(range) {}

  void Transform(const Batch& batch) const override {
    // Unsigned, since the distance between the ends may not fit int64.
    const auto low = static_cast<uint64_t>(range_.first);
    const uint64_t distance = static_cast<uint64_t>(range_.last) - low;
    const size_t count = batch.variates;
    if (traits().input == Input::kUniforms) {
      for (size_t i = 0; i < count; ++i) {
        const uint64_t offset = UniformBelow(Uint128{distance} + 1, batch.uniforms[i]);
        batch.integers[i] = static_cast<int64_t>(low + offset);
      }
      return;
    }
    for (size_t i = 0; i < count; ++i) {
      const uint64_t word = batch.words[i];
      const uint64_t offset =
          distance == UINT64_MAX ? word : WordBelow(distance + 1, word, batch.AddressOf(i));
      batch.integers[i] =
          static_cast<int64_t>(low + (batch.antithetic ? distance - offset : offset));
    }
  }

  LawPtr OnUniforms() const override {
    return std::make_shared<IntegersLaw>(range_, Input::kUniforms);
  }

  LawPtr Truncate(double low, double high) const override {
    const WholeRange cut = range_.Within(low, high);
    if (cut.empty()) return nullptr;
    return std::make_shared<IntegersLaw>(cut, traits().input);
  }

 private:
  WholeRange range_;
};

absl::StatusOr<LawPtr> MakeIntegers(const Arguments& arguments) {
  const WholeRange range = {static_cast<int64_t>(arguments.Integer("low")),
                            static_cast<int64_t>(arguments.Integer("high"))};
  if (range.empty()) {
    return arguments.Refuse("high", "must be at least low (", range.first, "); got ", range.last);
  }
  return std::make_shared<IntegersLaw>(range, Input::kWords);
}

}  // namespace

LawEntry IntegersEntry() {
  return {.name = "integers",
          .family = "Basic",
          .summary = "Equally likely whole numbers, both ends included",
          .parameters = {Integer("low", "Smallest value", INT64_MIN, INT64_MAX),
                         Integer("high", "Largest value", INT64_MIN, INT64_MAX)},
          .positions = "1 word",
          .examples = {"integers(low=1,high=6)", "integers(low=-2^62,high=2^63-1)"},
          .numpy = "integers(low, high, endpoint=True)",
          .scipy = "randint(low, high + 1)",
          .r = "sample(low:high, size, replace = TRUE)",
          .make = MakeIntegers};
}

}  // namespace headwater::core
