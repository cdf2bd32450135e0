// McKay, Beckman and Conover (Technometrics 1979). Column after column takes n words for the order
// of its strata, and then n for the places within them.
#include <algorithm>
#include <memory>

#include "core/base/interrupt.h"
#include "core/laws/vector/entries.h"
#include "core/laws/vector/margins.h"

namespace headwater::core {
namespace {

class LatinHypercubeLaw final : public Law {
 public:
  LatinHypercubeLaw(LawTraits traits, Margins margins, LawPtr permutation)
      : Law(std::move(traits)),
        margins_(std::move(margins)),
        permutation_(std::move(permutation)) {}

  void Transform(const Batch& batch) const override {
    const size_t rows = traits().shape[0];
    const size_t columns = margins_.size();
    const uint64_t mirror = batch.antithetic ? UINT64_MAX : 0;
    std::vector<double> uniforms(batch.variates * rows * columns);
    std::vector<int64_t> strata(rows);
    for (size_t variate = 0; variate < batch.variates; ++variate) {
      Address address = batch.AddressOf(variate);
      for (size_t j = 0; j < columns; ++j, address.position += batch.positions / columns) {
        const auto words = batch.words.subspan((variate * columns + j) * 2 * rows, 2 * rows);
        Poll();
        permutation_->Transform({.variates = 1,
                                 .words = words,
                                 .integers = strata,
                                 .first = address,
                                 .antithetic = batch.antithetic});
        for (size_t i = 0; i < rows; ++i) {
          PollEvery<kPassStride>(i);
          const double place =
              static_cast<double>(strata[i]) + UniformOfWord(words[rows + i] ^ mirror);
          uniforms[(variate * rows + i) * columns + j] =
              std::clamp(place / static_cast<double>(rows), 0x1p-65, 1 - 0x1p-53);
        }
      }
    }
    margins_.Apply(uniforms, batch);
  }

  size_t MemoryBytes() const override { return 512 + margins_.MemoryBytes(); }

 private:
  Margins margins_;
  LawPtr permutation_;
};

absl::StatusOr<LawPtr> MakeLatinHypercube(const Arguments& arguments) {
  HW_ASSIGN_OR_RETURN(Margins margins, Margins::Make(arguments));
  const auto rows = static_cast<uint32_t>(arguments.Integer("n"));
  const auto columns = static_cast<uint32_t>(margins.size());
  if (rows > kMaxVariateWidth / columns) {
    return arguments.Refuse("n", "must be from 1 to ", kMaxVariateWidth / columns, " for ", columns,
                            " laws; got ", rows);
  }
  HW_ASSIGN_OR_RETURN(LawPtr permutation,
                      MakeLaw(Spec{"permutation", {{"n", Number::OfWhole(rows)}}}));
  LawTraits traits = margins.Traits();
  traits.input = Input::kWords;
  traits.inputs = 2 * rows * columns;
  traits.shape = {rows, columns};
  return std::make_shared<LatinHypercubeLaw>(std::move(traits), std::move(margins),
                                             std::move(permutation));
}

}  // namespace

LawEntry LatinHypercubeEntry() {
  return {.name = "latin_hypercube",
          .family = "Vectors",
          .summary = "A design of n rows; each column has one value in each nth of its law",
          .parameters = {Integer("n", "Rows", 1, kMaxVariateWidth).Fixed(),
                         NestedSpecs("of", "A scalar law by inversion for each column")},
          .positions = "2 words for each value",
          .examples = {"latin_hypercube(n=3,of=[uniform(low=1,high=4),normal(mean=2)])"},
          .scipy = "qmc.LatinHypercube(len(of)).random(n), then each law's ppf",
          .make = MakeLatinHypercube};
}

}  // namespace headwater::core
