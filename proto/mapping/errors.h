// The typed part of a refusal. It rides on the status, as a payload, until the reply is made.
#pragma once

#include <string>

#include "absl/status/status.h"
#include "headwater/v1/errors.pb.h"

namespace headwater::mapping {

absl::Status Because(v1::ErrorReason reason, absl::Status refusal);
v1::ErrorReason ReasonOf(const absl::Status& refusal);

// The encoded ErrorStatus for a call's trailer.
std::string EncodeErrorDetails(const absl::Status& refusal);

}  // namespace headwater::mapping
