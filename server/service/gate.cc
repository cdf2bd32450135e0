#include "server/service/gate.h"

#include <chrono>

#include "core/base/status.h"
#include "proto/mapping/errors.h"

namespace headwater::server {

grpc::Status Gate::Pass(grpc::ServerContext& context, absl::string_view method,
                        absl::FunctionRef<absl::Status(const Caller&)> handle) {
  // A longer message would pass the limit on trailers, and the caller would get none at all.
  constexpr size_t kLongestMessage = 2000;
  const auto start = std::chrono::steady_clock::now();
  metrics_.CallStarted();
  const absl::Status status = Admit(context, handle);
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  metrics_.CallEnded(method, status.code(), seconds.count());
  return {static_cast<grpc::StatusCode>(status.code()),
          std::string(status.message().substr(0, kLongestMessage)),
          status.ok() ? "" : mapping::EncodeErrorDetails(status)};
}

absl::Status Gate::Admit(grpc::ServerContext& context,
                         absl::FunctionRef<absl::Status(const Caller&)> handle) {
  HW_RETURN_IF_ERROR(CheckOpen());
  absl::string_view authorization;
  const auto& headers = context.client_metadata();
  if (const auto found = headers.find("authorization"); found != headers.end()) {
    authorization = {found->second.data(), found->second.size()};
  }
  HW_ASSIGN_OR_RETURN(Grant grant, policy_.Authenticate(authorization));
  const Caller caller{context, std::move(grant), context.peer()};
  if (!calls_.Take(caller.peer, 1)) {
    return mapping::Because(
        v1::ERROR_REASON_BUSY,
        absl::ResourceExhaustedError(absl::StrCat(
            "server: too many calls at once; the limit is ", calls_.total(),
            " (--max-calls), and half of that for one connection. Back off and retry")));
  }
  absl::Status status = handle(caller);
  calls_.Return(caller.peer, 1);
  return status;
}

absl::Status Gate::CheckOpen() const {
  return closed_ ? mapping::Because(
                       v1::ERROR_REASON_STOPPING,
                       absl::UnavailableError("server: it is stopping; try again, or try another"))
                 : absl::OkStatus();
}

}  // namespace headwater::server
