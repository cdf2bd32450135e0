#include "proto/mapping/draw.h"

#include "proto/mapping/distribution.h"
#include "proto/mapping/unknown_fields.h"

namespace headwater::mapping {
namespace {

// DataType lists the value types in ValueType's order, after "unspecified".
static_assert(static_cast<int>(core::ValueType::kUint64) + 1 == v1::DATA_TYPE_UINT64);

absl::StatusOr<std::optional<core::ValueType>> ReadType(absl::string_view field,
                                                        v1::DataType type) {
  if (!v1::DataType_IsValid(type)) {
    return core::Invalid(field, "must be from 0 to ", v1::DataType_MAX, "; got ", type);
  }
  if (type == v1::DATA_TYPE_UNSPECIFIED) return std::nullopt;
  return static_cast<core::ValueType>(type - 1);
}

}  // namespace

v1::DataType ToMessage(core::ValueType type) {
  return static_cast<v1::DataType>(static_cast<int>(type) + 1);
}

absl::StatusOr<core::DrawRequest> FromMessage(const v1::DrawRequest& message) {
  HW_RETURN_IF_ERROR(RefuseUnknownFields("request", message));
  const v1::Distribution& law = message.distribution();
  core::DrawRequest request{
      .law = {"message/" + law.SerializeAsString(), [&law] { return ToSpec(law); }},
      .options = {.antithetic = message.antithetic()},
      .substream = message.substream(),
      .position = message.position(),
      .first_variate = message.first_variate(),
      .count = message.count(),
      .count_in_values = message.count_in_values()};
  HW_ASSIGN_OR_RETURN(request.options.type, ReadType("dtype", message.dtype()));
  return request;
}

v1::DrawResponse Describe(const core::Draw& draw, const core::Range& range) {
  const core::Sampler& sampler = draw.sampler();
  v1::DrawResponse reply;
  reply.set_position(range.first.position);
  reply.set_next_position(static_cast<uint64_t>(range.next_position));
  reply.set_exhausted(range.next_position == core::kTwoTo64);
  reply.set_count(range.variates);
  reply.set_dtype(ToMessage(sampler.type()));
  reply.mutable_shape()->Add(sampler.shape().begin(), sampler.shape().end());
  reply.set_positions_per_variate(sampler.positions());
  for (std::string& warning : draw.Warnings(range)) reply.add_warnings(std::move(warning));
  return reply;
}

}  // namespace headwater::mapping
