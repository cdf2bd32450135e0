#include "core/laws/composite/parts.h"

#include <algorithm>

namespace headwater::core {

absl::StatusOr<std::vector<LawPtr>> MakeParts(const Arguments& arguments) {
  std::vector<LawPtr> parts;
  for (const Spec& spec : arguments.NestedList("of")) {
    HW_ASSIGN_OR_RETURN(LawPtr part, MakeLaw(spec));
    if (LawPtr inverted = part->OnUniforms()) part = std::move(inverted);
    const LawTraits& traits = part->traits();
    if (!traits.shape.empty() || traits.input == Input::kWords || traits.input == Input::kBits) {
      return arguments.Refuse("of", "must hold scalar laws other than bits and uint64; got ",
                              spec.name);
    }
    parts.push_back(std::move(part));
  }
  return parts;
}

LawTraits JoinedTraits(std::span<const LawPtr> parts) {
  LawTraits joined = parts.front()->traits();
  joined.input = Input::kUniforms;
  for (const LawPtr& part : parts) {
    const LawTraits& traits = part->traits();
    if (traits.type != ValueType::kInt64) joined.type = ValueType::kFloat64;
    joined.inputs = std::max(joined.inputs, traits.inputs);
    joined.monotone = joined.monotone && traits.monotone;
    joined.bounded = joined.bounded && traits.bounded;
    joined.discrete = joined.discrete && traits.discrete;
    joined.lowest = std::min(joined.lowest, traits.lowest);
    joined.highest = std::max(joined.highest, traits.highest);
    joined.even_cells = std::max(joined.even_cells, traits.even_cells);
    joined.tries = std::max(joined.tries, traits.tries);
  }
  return joined;
}

size_t PartsMemoryBytes(std::span<const LawPtr> parts) {
  size_t bytes = 0;
  for (const LawPtr& part : parts) bytes += sizeof(part) + part->MemoryBytes();
  return bytes;
}

void PartDrawer::Run(const Law& part, std::span<const double> uniforms, const Address& first,
                     uint64_t stride) {
  Batch batch = {.variates = uniforms.size() / part.traits().inputs,
                 .uniforms = uniforms,
                 .first = first,
                 .positions = stride,
                 .antithetic = whole_.antithetic,
                 .path = whole_.path};
  if (part.traits().type == ValueType::kInt64) {
    integers_.resize(batch.variates);
    batch.integers = integers_;
  } else {
    reals_.resize(batch.variates);
    batch.reals = reals_;
  }
  part.Transform(batch);
}

}  // namespace headwater::core
