#pragma once

#include <atomic>

namespace headwater::internal {

// Tells whether this object was made by a parent process and inherited across fork().
class ForkGuard {
 public:
  ForkGuard();

  bool inherited() const { return forks_at_birth_ != forks.load(std::memory_order_relaxed); }

 private:
  // How many times fork() lies between the first process and this one.
  static std::atomic<unsigned> forks;

  unsigned forks_at_birth_;
};

}  // namespace headwater::internal
