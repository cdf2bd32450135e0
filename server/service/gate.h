#pragma once

#include <grpcpp/server_context.h>

#include <atomic>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "server/access/access_policy.h"
#include "server/service/fair_share.h"
#include "server/status/metrics.h"

namespace headwater::server {

// A call that has been let in.
struct Caller {
  grpc::ServerContext& context;
  Grant grant;
  std::string peer;  // Its connection, which is what shares of the limits are counted by.
};

// What every call goes through: its token, the limit on calls at once, and the metrics.
class Gate {
 public:
  Gate(const AccessPolicy& policy, Metrics& metrics, size_t max_calls)
      : policy_(policy), metrics_(metrics), calls_(max_calls) {}

  // Runs `handle` for a known caller. The handler checks the grant against what it touches.
  grpc::Status Pass(grpc::ServerContext& context, absl::string_view method,
                    absl::FunctionRef<absl::Status(const Caller&)> handle);

  // Refuses new calls from now on, and tells long ones to end, so that callers go elsewhere.
  void Close() { closed_ = true; }
  absl::Status CheckOpen() const;

 private:
  absl::Status Admit(grpc::ServerContext& context,
                     absl::FunctionRef<absl::Status(const Caller&)> handle);

  const AccessPolicy& policy_;
  Metrics& metrics_;
  FairShare calls_;
  std::atomic<bool> closed_ = false;
};

// Moves a handler's result into its reply.
template <typename Message>
absl::Status Reply(absl::StatusOr<Message> result, Message* reply) {
  if (!result.ok()) return result.status();
  *reply = *std::move(result);
  return absl::OkStatus();
}

}  // namespace headwater::server
