#pragma once

#include <string>

#include "absl/status/status.h"
#include "headwater/v1/errors.pb.h"

namespace headwater {

// Why a server refused, where the status's code does not say enough. Unspecified for other errors,
// and for those of a server that is too old to send a reason.
v1::ErrorReason ErrorReasonOf(const absl::Status& error);

namespace internal {
absl::Status WithReason(v1::ErrorReason reason, absl::Status error);
// As C and Python give it: "ledger_full", or empty.
std::string ReasonWord(const absl::Status& error);
}  // namespace internal

}  // namespace headwater
