#include "core/laws/composite/parts.h"

#include <algorithm>

#include "core/base/interrupt.h"

namespace headwater::core {

absl::StatusOr<std::vector<LawPtr>> MakeParts(const Arguments& arguments) {
  std::vector<LawPtr> parts;
  for (const Spec& spec : arguments.NestedList("of")) {
    Poll();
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
  constexpr size_t kInputsBetweenPolls = 1024;
  const size_t inputs = part.traits().inputs;
  const size_t variates = uniforms.size() / inputs;
  const bool whole = part.traits().type == ValueType::kInt64;
  whole ? integers_.resize(variates) : reals_.resize(variates);
  const auto transform = [&](size_t done, size_t count) {
    Batch batch = {.variates = count,
                   .uniforms = uniforms.subspan(done * inputs, count * inputs),
                   .first = {first.stream, first.substream, first.position + done * stride},
                   .positions = stride,
                   .antithetic = whole_.antithetic,
                   .path = whole_.path};
    if (whole) {
      batch.integers = std::span(integers_).subspan(done, count);
    } else {
      batch.reals = std::span(reals_).subspan(done, count);
    }
    part.Transform(batch);
  };
  if (variates == 1) return transform(0, 1);
  InStrides(variates, std::max<size_t>(kInputsBetweenPolls / inputs, 1), transform);
}

}  // namespace headwater::core
