#pragma once

#include <atomic>

#include "server/rpc/dispatcher.h"
#include "server/standard/health.pb.h"

namespace headwater::server {

// grpc.health.v1. The empty name and each of the server's services have the same status.
class HealthService {
 public:
  enum class State { kServing, kFaulty, kStopping };

  HealthService(Methods& methods, Dispatcher& dispatcher);

  // The state only moves on. Safe on any thread.
  void Set(State state);

 private:
  using Request = grpc::health::v1::HealthCheckRequest;
  using Response = grpc::health::v1::HealthCheckResponse;
  class Watch;

  absl::StatusOr<Response> Check(const Caller& caller, const Request& request);
  Response StatusOf(const Request& request, State state) const;

  const Methods& methods_;
  Dispatcher& dispatcher_;
  std::atomic<State> state_ = State::kServing;
};

}  // namespace headwater::server
