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
  };
  using Maker = std::function<absl::StatusOr<Part>()>;

  // Calls `make` until it gives an error or the last part, and stays a few parts ahead at most.
  explicit ReplyPipe(Maker make);
  ~ReplyPipe();

  absl::StatusOr<Part> Next();

 private:
  // Enough that the maker seldom stands idle while the sender waits its turn on a core.
  static constexpr size_t kMostWaiting = 8;

  void Produce(const Maker& make);
  bool HasPart() const ABSL_SHARED_LOCKS_REQUIRED(mutex_) { return !ready_.empty(); }
  bool WantsPart() const ABSL_SHARED_LOCKS_REQUIRED(mutex_) {
    return ready_.size() < kMostWaiting || closed_;
  }

  absl::Mutex mutex_;
  std::deque<absl::StatusOr<Part>> ready_ ABSL_GUARDED_BY(mutex_);
  bool closed_ ABSL_GUARDED_BY(mutex_) = false;
  std::jthread producer_;
};

}  // namespace headwater::server
