#include "proto/mapping/distribution.h"

#include <google/protobuf/descriptor.h>

#include "core/base/interrupt.h"
#include "core/base/status.h"
#include "proto/mapping/unknown_fields.h"

namespace headwater::mapping {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

absl::StatusOr<core::Spec> DistributionSpec(const Message& distribution, int depth);

// `item` is ignored for a field that is not repeated.
core::Number NumberField(const Message& law, const FieldDescriptor* field, int item) {
  const auto& read = *law.GetReflection();
  const bool list = field->is_repeated();
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_INT64:
      return core::Number::OfWhole(list ? read.GetRepeatedInt64(law, field, item)
                                        : read.GetInt64(law, field));
    case FieldDescriptor::CPPTYPE_UINT64:
      return core::Number::OfWhole(list ? read.GetRepeatedUInt64(law, field, item)
                                        : read.GetUInt64(law, field));
    default:
      return core::Number::OfReal(list ? read.GetRepeatedDouble(law, field, item)
                                       : read.GetDouble(law, field));
  }
}

absl::StatusOr<core::Value> FieldValue(const Message& law, const FieldDescriptor* field,
                                       int depth) {
  const auto& read = *law.GetReflection();
  const bool nested = field->cpp_type() == FieldDescriptor::CPPTYPE_MESSAGE;
  if (field->cpp_type() == FieldDescriptor::CPPTYPE_STRING) {
    return core::Spec{.name = read.GetString(law, field)};
  }
  if (!field->is_repeated()) {
    if (nested) return DistributionSpec(read.GetMessage(law, field), depth + 1);
    return NumberField(law, field, 0);
  }
  const int size = read.FieldSize(law, field);
  if (field->cpp_type() == FieldDescriptor::CPPTYPE_DOUBLE) {
    std::vector<double> reals(size);
    for (int i = 0; i < size; ++i) {
      core::PollEvery<2048>(i);
      reals[i] = read.GetRepeatedDouble(law, field, i);
    }
    return core::RealList(std::move(reals));
  }
  const size_t most = nested ? core::kMaxSpecNames : core::kMaxSpecNumbers;
  if (static_cast<size_t>(size) > most) {
    return core::Invalid(field->name(), "may hold ", most, " items at most; got ", size);
  }
  if (nested) {
    std::vector<core::Spec> specs(size);
    for (int i = 0; i < size; ++i) {
      HW_ASSIGN_OR_RETURN(specs[i],
                          DistributionSpec(read.GetRepeatedMessage(law, field, i), depth + 1));
    }
    return specs;
  }
  std::vector<core::Number> numbers(size);
  for (int i = 0; i < size; ++i) {
    core::PollEvery<2048>(i);
    numbers[i] = NumberField(law, field, i);
  }
  return numbers;
}

absl::StatusOr<core::Spec> DistributionSpec(const Message& distribution, int depth) {
  if (depth > core::kMaxSpecDepth) {
    return core::Invalid("distribution", "may nest ", core::kMaxSpecDepth, " deep at most");
  }
  HW_RETURN_IF_ERROR(RefuseUnknownFields("distribution", distribution));
  const auto& read = *distribution.GetReflection();
  const FieldDescriptor* chosen =
      read.GetOneofFieldDescriptor(distribution, distribution.GetDescriptor()->oneof_decl(0));
  if (chosen == nullptr) return core::Spec{.name = "uniform"};
  if (chosen->number() == v1::Distribution::kSpecFieldNumber) {
    return core::ParseSpec("distribution", read.GetString(distribution, chosen));
  }

  const Message& law = read.GetMessage(distribution, chosen);
  HW_RETURN_IF_ERROR(RefuseUnknownFields("distribution", law));
  std::vector<const FieldDescriptor*> fields;
  law.GetReflection()->ListFields(law, &fields);
  core::Spec spec{.name = std::string(chosen->name())};
  for (const FieldDescriptor* field : fields) {
    HW_ASSIGN_OR_RETURN(core::Value value, FieldValue(law, field, depth));
    spec.arguments.push_back({std::string(field->name()), std::move(value)});
  }
  return spec;
}

}  // namespace

absl::StatusOr<core::Spec> ToSpec(const v1::Distribution& distribution, size_t most_numbers) {
  HW_ASSIGN_OR_RETURN(core::Spec spec, DistributionSpec(distribution, 1));
  HW_RETURN_IF_ERROR(core::CheckSpecSize("distribution", spec, most_numbers));
  return spec;
}

}  // namespace headwater::mapping
