#include "headwater/internal/build.h"

namespace headwater::internal {
namespace {

struct FieldSetter {
  void operator()(std::monostate /*unset*/) const {}
  void operator()(double value) const { write->SetDouble(law, field, value); }
  void operator()(int64_t value) const { write->SetInt64(law, field, value); }
  void operator()(const char* word) const { write->SetString(law, field, word); }
  void operator()(const v1::Distribution* inner) const {
    write->MutableMessage(law, field)->CopyFrom(*inner);
  }
  void operator()(absl::Span<const double> items) const {
    for (const double item : items) write->AddDouble(law, field, item);
  }
  void operator()(absl::Span<const int64_t> items) const {
    for (const int64_t item : items) write->AddInt64(law, field, item);
  }
  void operator()(absl::Span<const v1::Distribution> items) const {
    for (const v1::Distribution& item : items) write->AddMessage(law, field)->CopyFrom(item);
  }

  google::protobuf::Message* law;
  const google::protobuf::Reflection* write;
  const google::protobuf::FieldDescriptor* field;
};

}  // namespace

v1::Distribution Build(const char* law, std::initializer_list<LawArgument> arguments) {
  v1::Distribution distribution;
  google::protobuf::Message* const message = v1::Distribution::GetReflection()->MutableMessage(
      &distribution, v1::Distribution::descriptor()->FindFieldByName(law));
  for (const LawArgument& argument : arguments) {
    const auto* field = message->GetDescriptor()->FindFieldByName(argument.name);
    std::visit(FieldSetter{message, message->GetReflection(), field}, argument.value);
  }
  return distribution;
}

}  // namespace headwater::internal
