#include "headwater/errors.h"

#include "absl/strings/ascii.h"
#include "absl/strings/cord.h"
#include "absl/strings/strip.h"

namespace headwater {
namespace {

// As in proto/mapping, so that a refusal made in process reads the same.
constexpr absl::string_view kReasonPayload = "headwater.v1.ErrorReason";

}  // namespace

v1::ErrorReason ErrorReasonOf(const absl::Status& error) {
  v1::ErrorReason reason = v1::ERROR_REASON_UNSPECIFIED;
  const auto name = error.GetPayload(kReasonPayload);
  return name && v1::ErrorReason_Parse(std::string(*name), &reason) ? reason
                                                                    : v1::ERROR_REASON_UNSPECIFIED;
}

absl::Status internal::WithReason(v1::ErrorReason reason, absl::Status error) {
  if (reason != v1::ERROR_REASON_UNSPECIFIED && v1::ErrorReason_IsValid(reason)) {
    error.SetPayload(kReasonPayload, absl::Cord(v1::ErrorReason_Name(reason)));
  }
  return error;
}

std::string internal::ReasonWord(const absl::Status& error) {
  const v1::ErrorReason reason = ErrorReasonOf(error);
  if (reason == v1::ERROR_REASON_UNSPECIFIED) return "";
  return absl::AsciiStrToLower(absl::StripPrefix(v1::ErrorReason_Name(reason), "ERROR_REASON_"));
}

}  // namespace headwater
