#pragma once

#include <grpcpp/support/byte_buffer.h>

#include <functional>
#include <optional>
#include <thread>

#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"

namespace headwater::server {

// Makes a stream's next reply on another thread while the caller sends the one before.
class ReplyPipe {
 public:
  struct Part {
    grpc::ByteBuffer reply;
    bool last = false;
  };
  using Maker = std::function<absl::StatusOr<Part>()>;

  // Calls `make` until it gives an error or the last part, and stays two parts ahead at most.
  explicit ReplyPipe(Maker make);
  ~ReplyPipe();

  absl::StatusOr<Part> Next();

 private:
  void Produce(const Maker& make);
  bool HasPart() const ABSL_SHARED_LOCKS_REQUIRED(mutex_) { return ready_.has_value(); }
  bool WantsPart() const ABSL_SHARED_LOCKS_REQUIRED(mutex_) { return !ready_ || closed_; }

  absl::Mutex mutex_;
  std::optional<absl::StatusOr<Part>> ready_ ABSL_GUARDED_BY(mutex_);
  bool closed_ ABSL_GUARDED_BY(mutex_) = false;
  std::jthread producer_;
};

}  // namespace headwater::server
