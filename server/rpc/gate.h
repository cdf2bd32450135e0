#pragma once

#include <grpcpp/server_context.h>

#include <atomic>
#include <chrono>

#include "absl/status/statusor.h"
#include "server/access/access_policy.h"
#include "server/rpc/fair_share.h"
#include "server/rpc/methods.h"
#include "server/status/metrics.h"

namespace headwater::server {

// RESOURCE_EXHAUSTED, with the advice to try again later.
absl::Status Busy(absl::string_view what);

// What every call goes through: its token, the limits on calls and requests, and the metrics.
class Gate {
 public:
  struct Limits {
    size_t calls;
    size_t request_bytes;
  };

  // What one call holds from Enter to Leave.
  struct Pass {
    const Method* method = nullptr;
    Caller caller;
    std::chrono::steady_clock::time_point start;
    FairShare::Lease place;
    FairShare::Lease request;
  };

  Gate(const AccessPolicy& policy, Metrics& metrics, Limits limits);

  // Fills in the pass of a method. Handlers check the grant against what they touch.
  absl::Status Enter(grpc::ServerContext& context, Pass& pass);
  // Counts a request, in place of the call's one before.
  absl::Status Hold(size_t request_bytes, Pass& pass);
  // Follows Enter, whatever that said. Gives the status as it is sent.
  grpc::Status Leave(Pass& pass, const absl::Status& status);

  // Whether the caller's connection has more than a few calls under way.
  static bool IsCrowding(const Pass& pass);
  // Logs and counts a refusal of memory, and gives the caller's error.
  absl::Status OutOfMemory(const Pass& pass);

  // Refuses new calls from now on, and tells long ones to end, so that callers go elsewhere.
  void Close() { closed_ = true; }
  absl::Status CheckOpen() const;

 private:
  const AccessPolicy& policy_;
  Metrics& metrics_;
  FairShare calls_;
  FairShare standard_calls_;
  FairShare requests_;
  std::atomic<bool> closed_ = false;
};

}  // namespace headwater::server
