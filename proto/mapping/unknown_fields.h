#pragma once

#include <google/protobuf/message.h>
#include <google/protobuf/unknown_field_set.h>

#include "core/base/status.h"
#include "proto/mapping/errors.h"

namespace headwater::mapping {

// For messages that decide values or addresses: to drop a newer client's field would serve other
// numbers without a word. An error names `field`.
inline absl::Status RefuseUnknownFields(absl::string_view field,
                                        const google::protobuf::Message& message) {
  const auto& unknown = message.GetReflection()->GetUnknownFields(message);
  if (unknown.empty()) return absl::OkStatus();
  return Because(v1::ERROR_REASON_UNKNOWN_FIELD,
                 core::Invalid(field, "field ", unknown.field(0).number(), " of ",
                               message.GetDescriptor()->name(), " is newer than this server"));
}

}  // namespace headwater::mapping
