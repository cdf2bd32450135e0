#pragma once

#include <grpcpp/support/slice.h>

#include <cstddef>
#include <memory>
#include <string>

#include "absl/status/statusor.h"

namespace headwater::server {

// Room for replies' values, which gRPC sends without a copy. It counts against a limit until gRPC
// lets go of it, so a slow reader cannot make it grow. Safe to share between threads.
class ReplyMemory {
 public:
  explicit ReplyMemory(size_t limit_bytes);

  // How large a part of a streamed draw should be: the size that gRPC moves fastest while memory
  // is plentiful, and less as it runs short.
  size_t PartBytes() const;
  // How many parts of a streamed draw may wait to be sent. This falls before PartBytes
  // does, so that parts made for idle readers do not shrink everyone's.
  size_t PartsAhead() const;

  // RESOURCE_EXHAUSTED if `peer` has its share already. The room is not initialised. `extra` is
  // counted too, for a caller that will make a copy.
  absl::StatusOr<grpc::Slice> Take(const std::string& peer, size_t bytes, size_t extra = 0);

 private:
  struct Account;
  struct Loan;
  // Shared, since gRPC may hold a slice for a moment after the server has shut down.
  std::shared_ptr<Account> account_;
};

}  // namespace headwater::server
