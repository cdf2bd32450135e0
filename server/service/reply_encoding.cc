#include "server/service/reply_encoding.h"

#include <google/protobuf/io/coded_stream.h>

#include <array>

namespace headwater::server {
namespace {

template <typename T, typename Field>
void AddPlainValues(const grpc::Slice& values, Field* field) {
  field->Add(reinterpret_cast<const T*>(values.begin()), reinterpret_cast<const T*>(values.end()));
}

}  // namespace

grpc::ByteBuffer EncodeReply(v1::DrawResponse header, const grpc::Slice& values, bool plain) {
  if (plain) {
    switch (header.dtype()) {
      case v1::DATA_TYPE_FLOAT32:
        AddPlainValues<float>(values, header.mutable_reals());
        break;
      case v1::DATA_TYPE_INT64:
        AddPlainValues<int64_t>(values, header.mutable_integers());
        break;
      case v1::DATA_TYPE_UINT64:
        AddPlainValues<uint64_t>(values, header.mutable_words());
        break;
      default:
        AddPlainValues<double>(values, header.mutable_reals());
    }
  }
  std::string front = header.SerializeAsString();
  const bool has_data = !plain && values.size() != 0;
  if (has_data) {
    constexpr uint8_t kLengthDelimited = 2;
    std::array<uint8_t, 16> tag = {v1::DrawResponse::kDataFieldNumber << 3 | kLengthDelimited};
    uint8_t* end =
        google::protobuf::io::CodedOutputStream::WriteVarint64ToArray(values.size(), &tag[1]);
    front.append(tag.data(), end);
  }
  const std::array<grpc::Slice, 2> slices = {grpc::Slice(front), values};
  return {slices.data(), has_data ? slices.size() : 1};
}

}  // namespace headwater::server
