#include "proto/mapping/names.h"

#include "core/base/text.h"

namespace headwater::mapping {

absl::StatusOr<StreamName> StreamName::Parse(absl::string_view text) {
  const size_t slash = text.find('/');
  if (slash == absl::string_view::npos) {
    return core::Invalid("stream", "must be SEED_ID/NAME, such as pricing-2027/paths; got ",
                         core::Quoted(text));
  }
  StreamName parts{std::string(text.substr(0, slash)), std::string(text.substr(slash + 1))};
  HW_RETURN_IF_ERROR(core::CheckName("stream (its seed ID)", parts.seed_id));
  HW_RETURN_IF_ERROR(core::CheckName("stream (its name)", parts.name));
  return parts;
}

core::SeedDefinition FromMessage(const v1::SeedDefinition& message) {
  return {.engine = message.engine(),
          .value = message.value(),
          .state = {message.state().begin(), message.state().end()},
          .like = message.like(),
          .spacing = message.spacing()};
}

v1::SeedDefinition ToMessage(const core::SeedDefinition& definition) {
  v1::SeedDefinition message;
  message.set_engine(definition.engine);
  message.set_value(definition.value);
  message.mutable_state()->Add(definition.state.begin(), definition.state.end());
  message.set_like(definition.like);
  message.set_spacing(definition.spacing);
  return message;
}

absl::StatusOr<v1::StreamDescriptor> Describe(const core::Seed& seed, absl::string_view name) {
  HW_ASSIGN_OR_RETURN(const uint64_t index, seed.StreamIndex(name));
  v1::StreamDescriptor descriptor;
  descriptor.set_stream(absl::StrCat(seed.id(), "/", name));
  *descriptor.mutable_definition() = ToMessage(seed.definition());
  descriptor.set_index(index);
  descriptor.set_fingerprint(seed.StreamFingerprint(index));
  const core::Capacity& capacity = seed.engine()->traits().capacity;
  v1::Capacity& last = *descriptor.mutable_capacity();
  last.set_last_stream(static_cast<uint64_t>(capacity.streams - 1));
  last.set_last_substream(static_cast<uint64_t>(capacity.substreams - 1));
  last.set_last_position(static_cast<uint64_t>(capacity.positions - 1));
  return descriptor;
}

absl::Status CheckFingerprint(absl::string_view stream, absl::string_view expected,
                              absl::string_view actual) {
  if (expected.empty() || expected == actual) return absl::OkStatus();
  return absl::FailedPreconditionError(
      absl::StrCat("fingerprint: ", stream, " has another definition here (", actual,
                   ") than the one that was checked out (", core::Quoted(expected),
                   "), so its values would differ; import the seed, or check it out again"));
}

}  // namespace headwater::mapping
