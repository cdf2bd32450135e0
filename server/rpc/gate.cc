#include "server/rpc/gate.h"

#include <grpc/grpc_security.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <functional>

#include "absl/hash/hash.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "core/base/status.h"
#include "proto/mapping/errors.h"

namespace headwater::server {
namespace {

constexpr size_t kMostStandardCalls = 32'768;
constexpr size_t kFewCalls = 8;
// The limit on calls bounds these well enough.
constexpr size_t kUncountedRequestBytes = 2048;
// A longer message would pass the limit on trailers, and the caller would get none at all.
constexpr size_t kLongestMessage = 2000;

bool IsCounted(const Gate::Pass& pass) {
  return pass.method != nullptr && !pass.method->traits.standard;
}

// The clients of a Unix socket all have the same address, but gRPC keeps an authentication context
// for each connection, with or without TLS.
std::string ConnectionOf(grpc::ServerContext& context) {
  std::string peer = context.peer();
  if (absl::StartsWith(peer, "ipv")) return peer;
  grpc_auth_context* const own = grpc_call_auth_context(context.c_call());
  peer = absl::StrCat("unix:#", absl::Hex(absl::HashOf(own)));
  grpc_auth_context_release(own);
  return peer;
}

}  // namespace

absl::Status Busy(absl::string_view what) {
  return mapping::Because(
      v1::ERROR_REASON_BUSY,
      absl::ResourceExhaustedError(absl::StrCat(
          "server: ", what, ", and half of that for one connection. Back off and retry")));
}

Gate::Gate(const AccessPolicy& policy, Metrics& metrics, Limits limits)
    : policy_(policy),
      metrics_(metrics),
      calls_(limits.calls),
      standard_calls_(kMostStandardCalls),
      requests_(limits.request_bytes) {}

absl::Status Gate::Enter(grpc::ServerContext& context, Pass& pass) {
  if (IsCounted(pass)) {
    pass.start = std::chrono::steady_clock::now();
    metrics_.CallStarted();
    HW_RETURN_IF_ERROR(CheckOpen());
    absl::string_view authorization;
    const auto& headers = context.client_metadata();
    if (const auto found = headers.find("authorization"); found != headers.end()) {
      authorization = {found->second.data(), found->second.size()};
    }
    HW_ASSIGN_OR_RETURN(pass.caller.grant, policy_.Authenticate(authorization));
  }
  pass.caller.peer = ConnectionOf(context);
  FairShare& places = IsCounted(pass) ? calls_ : standard_calls_;
  pass.place = places.Take(pass.caller.peer, 1);
  if (pass.place) return absl::OkStatus();
  return Busy(absl::StrCat("too many calls at once; the limit is ", places.total(),
                           IsCounted(pass) ? " (--max-calls)" : ""));
}

absl::Status Gate::Hold(size_t request_bytes, Pass& pass) {
  pass.request.reset();
  if (request_bytes <= kUncountedRequestBytes) return absl::OkStatus();
  if (!IsCounted(pass)) {
    return core::Invalid("request", "must have at most ", kUncountedRequestBytes, " bytes; got ",
                         request_bytes);
  }
  pass.request = requests_.Take(pass.caller.peer, request_bytes);
  if (pass.request) return absl::OkStatus();
  return Busy(absl::StrCat("too many large requests at once; the limit is ",
                           requests_.total() >> 20, " MiB (--request-memory)"));
}

grpc::Status Gate::Leave(Pass& pass, const absl::Status& status) {
  pass.place.reset();
  pass.request.reset();
  if (IsCounted(pass)) {
    const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - pass.start;
    metrics_.CallEnded(pass.method->name, status.code(), seconds.count());
  }
  if (status.ok()) return grpc::Status::OK;
  // The details repeat the message, and would not parse if it were cut within a character.
  std::string message(status.message().substr(0, kLongestMessage));
  std::ranges::replace_if(message, std::not_fn(absl::ascii_isascii), '?');
  const absl::Status sent = mapping::Because(mapping::ReasonOf(status), {status.code(), message});
  return {static_cast<grpc::StatusCode>(status.code()), message, mapping::EncodeErrorDetails(sent)};
}

bool Gate::IsCrowding(const Pass& pass) {
  return pass.place.get_deleter().held_before >= kFewCalls;
}

absl::Status Gate::OutOfMemory(const Pass& pass) {
  metrics_.OutOfMemory();
  spdlog::error("out of memory in {}; give the server more, or lower its limits",
                pass.method->name);
  return mapping::Because(v1::ERROR_REASON_OUT_OF_MEMORY,
                          absl::ResourceExhaustedError("server: it is out of memory; try again"));
}

absl::Status Gate::CheckOpen() const {
  return closed_ ? mapping::Because(
                       v1::ERROR_REASON_STOPPING,
                       absl::UnavailableError("server: it is stopping; try again, or try another"))
                 : absl::OkStatus();
}

}  // namespace headwater::server
