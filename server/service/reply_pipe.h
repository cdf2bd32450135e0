#pragma once

#include <grpcpp/support/byte_buffer.h>

#include <deque>
#include <functional>
#include <thread>

#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"

namespace headwater::server {

// Makes a stream's next replies on another thread while the caller sends those before.
class ReplyPipe {
 public:
  struct Part {
    grpc::ByteBuffer reply;
    bool last = false;
    size_t most_waiting = 1;  // This part joins the queue once that is shorter.
  };
  using Maker = std::function<absl::StatusOr<Part>()>;

  // Calls `make` until it gives an error or the last part, and stays a few parts ahead at most.
  explicit ReplyPipe(Maker make);
  ~ReplyPipe();

  absl::StatusOr<Part> Next();

 private:
  void Produce(const Maker& make);
  bool HasPart() const ABSL_SHARED_LOCKS_REQUIRED(mutex_) { return !ready_.empty(); }
  bool WantsPart() const ABSL_SHARED_LOCKS_REQUIRED(mutex_) {
    return ready_.size() < most_waiting_ || closed_;
  }

  absl::Mutex mutex_;
  std::deque<absl::StatusOr<Part>> ready_ ABSL_GUARDED_BY(mutex_);
  size_t most_waiting_ ABSL_GUARDED_BY(mutex_) = 1;
  bool closed_ ABSL_GUARDED_BY(mutex_) = false;
  std::jthread producer_;
};

}  // namespace headwater::server
