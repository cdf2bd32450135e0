#include "proto/mapping/json.h"

#include <google/protobuf/util/json_util.h>

namespace headwater::mapping {
namespace {

// Protobuf 26 renamed the option.
void PrintDefaultsToo(auto& options) {
  if constexpr (requires { options.always_print_fields_with_no_presence; }) {
    options.always_print_fields_with_no_presence = true;
  } else {
    options.always_print_primitive_fields = true;
  }
}

}  // namespace

std::string FullJson(const google::protobuf::Message& message, bool indented) {
  google::protobuf::util::JsonPrintOptions options;
  options.add_whitespace = indented;
  options.preserve_proto_field_names = true;
  PrintDefaultsToo(options);
  std::string json;
  return google::protobuf::util::MessageToJsonString(message, &json, options).ok() ? json : "";
}

}  // namespace headwater::mapping
