#include "client/src/remote/failure.h"

#include <optional>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "headwater/errors.h"

namespace headwater::internal {
namespace {

std::optional<v1::ErrorDetail> DetailOf(const grpc::Status& status) {
  v1::ErrorStatus trailer;
  if (!trailer.ParseFromString(status.error_details())) return std::nullopt;
  for (const google::protobuf::Any& any : trailer.details()) {
    if (v1::ErrorDetail detail; any.UnpackTo(&detail)) return detail;
  }
  return std::nullopt;
}

Remedy RemedyOf(absl::StatusCode code) {
  switch (code) {
    case absl::StatusCode::kUnavailable:
    case absl::StatusCode::kDeadlineExceeded:
    case absl::StatusCode::kCancelled:
    case absl::StatusCode::kAborted:
      return Remedy::kLater;
    case absl::StatusCode::kUnknown:
    case absl::StatusCode::kInternal:
      return Remedy::kFewTries;
    default:
      return Remedy::kNone;
  }
}

// The only place that reads a message's words, for what no code tells apart.
Failure WithoutDetail(const absl::Status& status) {
  const absl::string_view words = status.message();
  const auto is_http = [&](int number) {
    return absl::StrContains(words, absl::StrCat("http2 header with status: ", number));
  };
  if (is_http(413)) {
    return {absl::InvalidArgumentError(
        "request: too large for a proxy on the way to the server (HTTP 413); in nginx, set "
        "client_max_body_size to 0")};
  }
  if (is_http(502) || is_http(503)) {
    return {absl::UnavailableError(absl::StrCat("a proxy on the way reaches no server (HTTP ",
                                                is_http(502) ? 502 : 503, ")")),
            Remedy::kLater};
  }
  if (is_http(504)) {
    return {.status = absl::UnavailableError("a proxy on the way tired of waiting for the server "
                                             "(HTTP 504); in nginx, see grpc_read_timeout"),
            .remedy = Remedy::kLater,
            .timed_out_in_proxy = true};
  }
  // It can hide a 413 while a request is being sent.
  if (absl::StrContains(words, "RST_STREAM with error code 0")) {
    return {{status.code(),
             absl::StrCat(words, "; if nginx is on the way, see its client_max_body_size")},
            RemedyOf(status.code())};
  }
  if (absl::StrContains(words, "Too many pings") || absl::StrContains(words, "too_many_pings")) {
    return {.status = status, .remedy = Remedy::kLater, .pings_refused = true};
  }
  // The first release says so when it is busy, and not when its ledger is full.
  if (absl::IsResourceExhausted(status) && absl::StartsWithIgnoreCase(words, "server")) {
    return {.status = status, .remedy = Remedy::kLater, .from_server = true};
  }
  if (absl::EndsWith(words, "is newer than this server")) {
    return {.status = WithReason(v1::ERROR_REASON_UNKNOWN_FIELD, status), .from_server = true};
  }
  const Remedy remedy = RemedyOf(status.code());
  return {.status = status, .remedy = remedy, .from_server = remedy == Remedy::kNone};
}

}  // namespace

Failure ReadFailure(const grpc::Status& status) {
  const absl::Status error(static_cast<absl::StatusCode>(status.error_code()),
                           status.error_message());
  const std::optional<v1::ErrorDetail> detail = DetailOf(status);
  if (!detail) return WithoutDetail(error);
  Failure failure{.status = WithReason(detail->reason(), error),
                  .remedy = RemedyOf(error.code()),
                  .from_server = true};
  if (detail->retry() == v1::RETRY_ADVICE_NEVER) failure.remedy = Remedy::kNone;
  if (detail->retry() == v1::RETRY_ADVICE_LATER) failure.remedy = Remedy::kLater;
  if (detail->retry() == v1::RETRY_ADVICE_ELSEWHERE) failure.remedy = Remedy::kElsewhere;
  return failure;
}

}  // namespace headwater::internal
