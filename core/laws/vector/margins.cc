#include "core/laws/vector/margins.h"

#include "core/base/interrupt.h"
#include "core/base/text.h"
#include "core/laws/composite/parts.h"

namespace headwater::core {

absl::StatusOr<Margins> Margins::Make(const Arguments& arguments) {
  Margins margins;
  HW_ASSIGN_OR_RETURN(margins.laws_, MakeParts(arguments));
  margins.whole_ = margins.Traits().type == ValueType::kInt64;
  for (size_t i = 0; i < margins.size(); ++i) {
    const LawTraits& traits = margins.laws_[i]->traits();
    if (traits.inputs != 1 || !traits.monotone) {
      return arguments.Refuse("of", "must hold scalar laws that invert one uniform; got ",
                              Quoted(ToString(arguments.NestedList("of")[i])));
    }
  }
  return margins;
}

LawTraits Margins::Traits() const { return JoinedTraits(laws_); }

size_t Margins::MemoryBytes() const { return PartsMemoryBytes(laws_); }

void Margins::Apply(std::span<const double> uniforms, const Batch& batch) const {
  whole_ ? ApplyAs(uniforms, batch, batch.integers) : ApplyAs(uniforms, batch, batch.reals);
}

template <typename Value>
void Margins::ApplyAs(std::span<const double> uniforms, const Batch& batch,
                      std::span<Value> out) const {
  PartDrawer drawer(batch);
  std::vector<double> column(uniforms.size() / size());
  for (size_t j = 0; j < size(); ++j) {
    for (size_t i = 0; i < column.size(); ++i) column[i] = uniforms[i * size() + j];
    Poll();
    // Inversion makes no use of addresses.
    const std::span<const Value> values = drawer.Draw<Value>(*laws_[j], column, 0, 0, 0);
    for (size_t i = 0; i < column.size(); ++i) out[i * size() + j] = values[i];
  }
}

}  // namespace headwater::core
