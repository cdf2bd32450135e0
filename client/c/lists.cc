// Long lists go in the law's own message, since a spec's text is slow and holds fewer numbers.
#include "client/c/bridge.h"
#include "core/base/text.h"
#include "core/spec/spec.h"

namespace headwater::c {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// False unless it is one number or word that the field can hold.
bool SetArgument(Message& law, const core::Argument& argument) {
  const FieldDescriptor* field = law.GetDescriptor()->FindFieldByName(argument.name);
  if (field == nullptr || field->is_repeated()) return false;
  const auto* number = std::get_if<core::Number>(&argument.value);
  const auto* word = std::get_if<core::Spec>(&argument.value);
  const auto type = field->cpp_type();
  if (type == FieldDescriptor::CPPTYPE_STRING && word != nullptr && word->arguments.empty()) {
    law.GetReflection()->SetString(&law, field, word->name);
  } else if (type == FieldDescriptor::CPPTYPE_DOUBLE && number != nullptr) {
    law.GetReflection()->SetDouble(&law, field, number->real);
  } else if (type == FieldDescriptor::CPPTYPE_INT64 && number != nullptr && number->whole &&
             *number->whole == static_cast<int64_t>(*number->whole)) {
    law.GetReflection()->SetInt64(&law, field, static_cast<int64_t>(*number->whole));
  } else {
    return false;
  }
  return true;
}

}  // namespace

absl::StatusOr<v1::Distribution> LawOf(const char* spec, Columns lists) {
  if (lists.empty()) return Spec(spec);
  HW_ASSIGN_OR_RETURN(const core::Spec parsed, core::ParseSpec("spec", spec));
  const FieldDescriptor* chosen = v1::Distribution::descriptor()->FindFieldByName(parsed.name);
  if (chosen == nullptr || chosen->message_type() == nullptr) {
    return core::Invalid("spec", "must name a law; got ", core::Quoted(parsed.name));
  }
  v1::Distribution distribution;
  Message& law = *v1::Distribution::GetReflection()->MutableMessage(&distribution, chosen);
  for (const core::Argument& argument : parsed.arguments) {
    if (SetArgument(law, argument)) continue;
    return core::Invalid("spec", "with HW_EVERY_ROW, ", core::Quoted(argument.name),
                         " must be a parameter of the law, and one number or word of its type");
  }
  for (const Column& list : lists) {
    const FieldDescriptor* field = law.GetDescriptor()->FindFieldByName(list.parameter());
    if (field == nullptr || !field->is_repeated() || list.whole() ||
        field->cpp_type() != FieldDescriptor::CPPTYPE_DOUBLE ||
        list.width() > core::kMaxHeldNumbers || law.GetReflection()->FieldSize(law, field) != 0) {
      return core::Invalid("columns", "with HW_EVERY_ROW, ", core::Quoted(list.parameter()),
                           " must be one of the law's lists, given once, with ",
                           core::kMaxHeldNumbers, " doubles at most");
    }
    const auto* items = reinterpret_cast<const double*>(list.bytes().data());
    for (const double item : std::span(items, list.width())) {
      law.GetReflection()->AddDouble(&law, field, item);
    }
  }
  return distribution;
}

}  // namespace headwater::c
