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

// Protobuf keeps bytes in a std::string, whose memory is aligned for any of these.
template <typename T>
std::span<const T> ItemsOf(const std::string& bytes) {
  return {reinterpret_cast<const T*>(bytes.data()), bytes.size() / sizeof(T)};
}

absl::StatusOr<core::Column> ReadColumn(const v1::Column& message) {
  HW_RETURN_IF_ERROR(RefuseUnknownFields("columns", message));
  HW_ASSIGN_OR_RETURN(const auto type, ReadType("columns.dtype", message.dtype()));
  return core::Column{.parameter = message.parameter(),
                      .type = type.value_or(core::ValueType::kFloat64),
                      .width = std::max(message.width(), 1U),
                      .bytes = ItemsOf<std::byte>(message.data())};
}

absl::StatusOr<std::vector<core::KeyPart>> ReadKey(
    const google::protobuf::RepeatedPtrField<v1::KeyPart>& messages) {
  std::vector<core::KeyPart> key;
  for (const v1::KeyPart& part : messages) {
    HW_RETURN_IF_ERROR(RefuseUnknownFields("key", part));
    if (part.items_case() == v1::KeyPart::ITEMS_NOT_SET ||
        (part.int64s().size() + part.uint64s().size()) % sizeof(uint64_t) != 0) {
      return core::Invalid("key", "each part must be texts, or integers of 8 bytes each");
    }
    if (part.has_texts()) {
      HW_RETURN_IF_ERROR(RefuseUnknownFields("key", part.texts()));
      key.emplace_back(
          std::vector<absl::string_view>(part.texts().items().begin(), part.texts().items().end()));
    } else if (part.has_int64s()) {
      key.emplace_back(ItemsOf<int64_t>(part.int64s()));
    } else {
      key.emplace_back(ItemsOf<uint64_t>(part.uint64s()));
    }
  }
  return key;
}

}  // namespace

v1::DataType ToMessage(core::ValueType type) {
  return static_cast<v1::DataType>(static_cast<int>(type) + 1);
}

absl::StatusOr<core::DrawRequest> FromMessage(const v1::DrawRequest& message, size_t most_numbers) {
  HW_RETURN_IF_ERROR(RefuseUnknownFields("request", message));
  const v1::Distribution& law = message.distribution();
  std::string key = "message/";
  if (!law.AppendToString(&key)) return core::Invalid("distribution", "is too large");
  core::DrawRequest request{
      .law = {std::move(key), [&law, most_numbers] { return ToSpec(law, most_numbers); }},
      .options = {.antithetic = message.antithetic()},
      .substream = message.substream(),
      .position = message.position(),
      .first_variate = message.first_variate(),
      .count = message.count(),
      .count_in_values = message.count_in_values(),
      .variates_per_key = message.variates_per_key(),
      .first_row = message.first_row()};
  HW_ASSIGN_OR_RETURN(request.options.type, ReadType("dtype", message.dtype()));
  for (const v1::Column& column : message.columns()) {
    HW_ASSIGN_OR_RETURN(request.columns.emplace_back(), ReadColumn(column));
  }
  HW_ASSIGN_OR_RETURN(request.key, ReadKey(message.key()));
  return request;
}

absl::StatusOr<v1::AddressOfResponse> AddressesOf(const core::Seed& seed,
                                                  const v1::AddressOfRequest& request) {
  constexpr size_t kMostKeys = 1 << 17;
  HW_ASSIGN_OR_RETURN(std::vector<core::KeyPart> parts, ReadKey(request.key()));
  HW_ASSIGN_OR_RETURN(const core::Keys keys,
                      core::Keys::Make(seed, std::move(parts), request.substream()));
  if (keys.size() > kMostKeys) {
    return core::Invalid("key", "may give ", kMostKeys, " keys in one call; got ", keys.size());
  }
  v1::AddressOfResponse response;
  for (size_t i = 0; i < keys.size(); ++i) {
    response.add_substreams(0);
    response.add_positions(0);
  }
  keys.Slots(0, {response.mutable_substreams()->mutable_data(), keys.size()},
             {response.mutable_positions()->mutable_data(), keys.size()});
  return response;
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
