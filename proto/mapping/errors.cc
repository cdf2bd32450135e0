#include "proto/mapping/errors.h"

#include "absl/strings/cord.h"

namespace headwater::mapping {
namespace {

constexpr absl::string_view kReasonPayload = "headwater.v1.ErrorReason";

v1::RetryAdvice AdviceOn(const absl::Status& refusal) {
  switch (ReasonOf(refusal)) {
    case v1::ERROR_REASON_BUSY:
    case v1::ERROR_REASON_OUT_OF_MEMORY:
      return v1::RETRY_ADVICE_LATER;
    case v1::ERROR_REASON_MACHINE_FAULT:
    case v1::ERROR_REASON_LEDGER_DAMAGED:
    case v1::ERROR_REASON_LEDGER_BEHIND:
      return v1::RETRY_ADVICE_ELSEWHERE;
    default:
      const bool passes = absl::IsUnavailable(refusal) || absl::IsCancelled(refusal) ||
                          absl::IsDeadlineExceeded(refusal) || absl::IsAborted(refusal);
      return passes ? v1::RETRY_ADVICE_LATER : v1::RETRY_ADVICE_NEVER;
  }
}

}  // namespace

absl::Status Because(v1::ErrorReason reason, absl::Status refusal) {
  refusal.SetPayload(kReasonPayload, absl::Cord(v1::ErrorReason_Name(reason)));
  return refusal;
}

v1::ErrorReason ReasonOf(const absl::Status& refusal) {
  v1::ErrorReason reason = v1::ERROR_REASON_UNSPECIFIED;
  const auto name = refusal.GetPayload(kReasonPayload);
  const bool known = name && v1::ErrorReason_Parse(std::string(*name), &reason);
  return known ? reason : v1::ERROR_REASON_UNSPECIFIED;
}

std::string EncodeErrorDetails(const absl::Status& refusal) {
  v1::ErrorDetail detail;
  detail.set_reason(ReasonOf(refusal));
  detail.set_retry(AdviceOn(refusal));
  v1::ErrorStatus status;
  status.set_code(static_cast<int>(refusal.code()));
  status.set_message(std::string(refusal.message()));
  if (!status.add_details()->PackFrom(detail)) status.clear_details();
  return status.SerializeAsString();
}

}  // namespace headwater::mapping
