#pragma once

#include <google/protobuf/message.h>

#include <string>

namespace headwater::mapping {

// With the contract's own field names, and with the fields that hold their default. Empty for a
// message that JSON cannot hold, such as one with a time out of range.
std::string FullJson(const google::protobuf::Message& message, bool indented);

}  // namespace headwater::mapping
