// What the end of a failed call means. Python's _failure.py has the same rules.
#pragma once

#include <grpcpp/support/status.h>

#include "absl/status/status.h"

namespace headwater::internal {

enum class Remedy {
  kNone,
  kLater,
  kElsewhere,
  // gRPC has the same codes for a cut connection as for a lasting fault.
  kFewTries,
};

struct Failure {
  absl::Status status;  // With the server's reason, if it gave one.
  Remedy remedy = Remedy::kNone;
  // Otherwise it may come from the network or a proxy, and the connection is not to be trusted.
  bool from_server = false;
  // A proxy reached a server, and then tired of waiting for it.
  bool timed_out_in_proxy = false;
  bool pings_refused = false;
};

Failure ReadFailure(const grpc::Status& status);

}  // namespace headwater::internal
