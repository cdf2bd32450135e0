#pragma once

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "client/src/remote/connection.h"

namespace headwater::internal {

// Decides whether to try a call again, and waits if so: exponential backoff with jitter, for as
// long as the options allow.
class Retry {
 public:
  explicit Retry(Connection& connection) : connection_(connection) {}

  // OK to try again, and otherwise the error to give the caller.
  absl::Status After(const absl::Status& failure, const grpc::Channel* channel);

  void NoteProgress() { failures_ = 0; }

 private:
  Connection& connection_;
  size_t failures_ = 0;
  absl::Time first_failure_;
};

}  // namespace headwater::internal
