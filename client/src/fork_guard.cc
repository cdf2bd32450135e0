#include "headwater/internal/fork_guard.h"

#include <pthread.h>

namespace headwater::internal {

std::atomic<unsigned> ForkGuard::forks = 0;

ForkGuard::ForkGuard() : forks_at_birth_(forks) {
  [[maybe_unused]] static const int kRegistered = pthread_atfork(nullptr, nullptr, [] { ++forks; });
}

}  // namespace headwater::internal
