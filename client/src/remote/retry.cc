#include "client/src/remote/retry.h"

#include <algorithm>
#include <random>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"

namespace headwater::internal {
namespace {

bool IsTransient(const absl::Status& failure) {
  switch (failure.code()) {
    case absl::StatusCode::kUnavailable:
    case absl::StatusCode::kResourceExhausted:
    case absl::StatusCode::kDeadlineExceeded:
    case absl::StatusCode::kCancelled:
    case absl::StatusCode::kAborted:
      return true;
    case absl::StatusCode::kUnknown:
    case absl::StatusCode::kInternal:
      // How gRPC reports a connection that was cut in the middle of a call.
      return absl::StrContains(failure.message(), "Stream removed") ||
             absl::StrContains(failure.message(), "RST_STREAM") ||
             absl::StrContains(failure.message(), "truncated");
    default:
      return false;
  }
}

}  // namespace

absl::Status Retry::After(const absl::Status& failure, const grpc::Channel* channel) {
  if (!IsTransient(failure)) return failure;
  const ClientOptions& options = connection_.options();
  const bool exhausted = absl::IsResourceExhausted(failure);
  // A busy server gets over it; a ledger at its limit of seeds does not.
  const bool worth_waiting =
      exhausted ? absl::StartsWithIgnoreCase(failure.message(), "server") : connection_.answered();
  if (failures_++ == 0) first_failure_ = absl::Now();
  const absl::Duration patience = worth_waiting
                                      ? options.retry_timeout
                                      : std::min(options.connect_timeout, options.retry_timeout);
  const absl::Duration left = first_failure_ + patience - absl::Now();
  const size_t rounds = failures_ / connection_.addresses();
  const bool waited_already = !connection_.answered() && absl::IsDeadlineExceeded(failure);
  if (rounds != 0 && (left <= absl::ZeroDuration() || waited_already)) {
    if (exhausted) return failure;
    const bool reached = connection_.answered() || absl::StartsWith(failure.message(), "ledger:");
    return absl::UnavailableError(
        absl::StrCat("no service from ", options.server, ": ", failure.message(),
                     reached ? ""
                             : " (is headwater-server running there, with the same TLS setting? "
                               "--server or HEADWATER_SERVER gives the address)"));
  }
  connection_.FailOver(channel);
  if (failures_ % connection_.addresses() == 0) {
    std::random_device entropy;
    const double jitter = std::uniform_real_distribution(0.5, 1.0)(entropy);
    const absl::Duration pause = absl::Milliseconds(10) * (1 << std::min<size_t>(rounds, 7));
    absl::SleepFor(std::min(pause * jitter, left));
  }
  return absl::OkStatus();
}

}  // namespace headwater::internal
