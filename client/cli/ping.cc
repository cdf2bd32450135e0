#include "client/cli/ping.h"

#include <google/protobuf/empty.pb.h>
#include <google/protobuf/wrappers.pb.h>

#include "client/cli/session.h"
#include "core/base/status.h"

namespace headwater::cli {

absl::Status Ping(ClientOptions options) {
  constexpr int kServing = 1;
  options.retry_timeout = absl::ZeroDuration();
  options.reply_timeout = options.connect_timeout;
  // On the wire, HealthCheckResponse is one integer in field 1.
  google::protobuf::Int32Value health;
  HW_RETURN_IF_ERROR(Session(std::move(options))
                         .Call("/grpc.health.v1.Health/Check", google::protobuf::Empty(), health));
  if (health.value() == kServing) return absl::OkStatus();
  return absl::FailedPreconditionError("server: it answers, but is not serving");
}

}  // namespace headwater::cli
