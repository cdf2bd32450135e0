#pragma once

#include "absl/status/status.h"
#include "headwater/client_options.h"

namespace headwater::cli {

// Asks grpc.health.v1 once at each address. UNAVAILABLE if nothing answers, and
// FAILED_PRECONDITION if a server answers that it is not serving.
absl::Status Ping(ClientOptions options);

}  // namespace headwater::cli
