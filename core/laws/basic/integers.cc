// Equally likely whole numbers, both ends included.
#include <memory>

#include "core/laws/basic/below.h"
#include "core/laws/basic/entries.h"
#include "core/laws/discrete/truncate.h"

namespace headwater::core {
namespace {

// For a word that WordBelow may reject. Apart, so that the usual case works out no address.
[[gnu::noinline]] uint64_t OffsetInDoubt(uint64_t distance, const Batch& batch, size_t i) {
  return WordBelow(distance + 1, batch.words[i], batch.AddressOf(i));
}

template <typename RangeOf>
void DrawIntegers(RangeOf range_of, Input input, const Batch& batch) {
  // Copied, since the compiler must take each value written to change the batch.
  const uint64_t* const words = batch.words.data();
  int64_t* const out = batch.integers.data();
  const bool antithetic = batch.antithetic;
  for (size_t i = 0, count = batch.variates; i < count; ++i) {
    const WholeRange range = range_of(i);
    // Unsigned, since the distance between the ends may not fit int64.
    const auto low = static_cast<uint64_t>(range.first);
    const uint64_t distance = static_cast<uint64_t>(range.last) - low;
    uint64_t offset = 0;
    if (input == Input::kUniforms) {
      offset = UniformBelow(Uint128{distance} + 1, batch.uniforms[i]);
    } else {
      const Uint128 product = Uint128{words[i]} * (distance + 1);
      offset = static_cast<uint64_t>(product >> 64);
      if (static_cast<uint64_t>(product) <= distance) [[unlikely]] {
        offset = distance == UINT64_MAX ? words[i] : OffsetInDoubt(distance, batch, i);
      }
      if (antithetic) offset = distance - offset;
    }
    out[i] = static_cast<int64_t>(low + offset);
  }
}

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
    DrawIntegers([range = range_](size_t) { return range; }, traits().input, batch);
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

class IntegersRows final : public RowLaw {
 public:
  size_t Covered(const Rows& rows) override {
    size_t i = 0;
    while (i < rows.count && rows.integers[0][i] <= rows.integers[1][i]) ++i;
    return i;
  }

  void Transform(const Rows& rows, const Batch& batch) override {
    const auto range_of = [lows = rows.integers[0], highs = rows.integers[1]](size_t i) {
      return WholeRange{lows[i], highs[i]};
    };
    DrawIntegers(range_of, Input::kWords, batch);
  }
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
          .make = MakeIntegers,
          .vary = [](const Arguments&, const Varying&) -> std::unique_ptr<RowLaw> {
            return std::make_unique<IntegersRows>();
          }};
}

}  // namespace headwater::core
