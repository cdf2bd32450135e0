#pragma once

#include <cstddef>
#include <memory>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/synchronization/mutex.h"

namespace headwater::server {

// Shares out a limited resource so that no holder can starve the rest: a holder gets more only
// while it holds less than is free (Choudhury and Hahne, "Dynamic queue length thresholds for
// shared-memory packet switches", 1998). Safe to share between threads.
class FairShare {
 public:
  struct Return {
    void operator()(FairShare* share) const;

    std::string holder;
    size_t amount;
    size_t held_before;  // By the same holder.
  };
  using Lease = std::unique_ptr<FairShare, Return>;

  explicit FairShare(size_t total) : total_(total) {}

  // Null if it is refused.
  Lease Take(const std::string& holder, size_t amount);

  size_t total() const { return total_; }
  size_t taken() const;

 private:
  const size_t total_;
  mutable absl::Mutex mutex_;
  size_t taken_ ABSL_GUARDED_BY(mutex_) = 0;
  absl::flat_hash_map<std::string, size_t> held_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace headwater::server
