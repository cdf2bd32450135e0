#include "client/python/local/without_gil.h"

#include <pthread.h>
#include <unistd.h>

#include <atomic>

namespace headwater::python {
namespace {

constexpr useconds_t kPollMicroseconds = 100;

std::atomic<int> open_scopes = 0;
std::atomic<int> waiting_forks = 0;
uint64_t fork_generation = 0;

// Before 3.14, an interpreter that is ending stops a daemon thread by unwinding its stack, which
// aborts the process at the first noexcept frame. This parks the thread instead, as 3.14 does.
struct ParkIfUnwound {
  ~ParkIfUnwound() {
    while (!has_returned) pause();
  }

  bool has_returned = false;
};

// Apart from the destructor, since a noexcept function need not destroy its variables.
[[gnu::noinline]] void TakeGilOrPark(PyThreadState* thread) {
  ParkIfUnwound guard;
  PyEval_RestoreThread(thread);
  guard.has_returned = true;
}

}  // namespace

void BetweenForks::Install() {
  const auto before = [] {
    ++waiting_forks;
    while (open_scopes != 0) usleep(kPollMicroseconds);
  };
  const auto in_parent = [] { --waiting_forks; };
  const auto in_child = [] {
    open_scopes = 0;
    waiting_forks = 0;
    ++fork_generation;
  };
  pthread_atfork(before, in_parent, in_child);
}

uint64_t BetweenForks::Generation() { return fork_generation; }

BetweenForks::BetweenForks() {
  for (++open_scopes; waiting_forks != 0; ++open_scopes) {
    --open_scopes;
    while (waiting_forks != 0) usleep(kPollMicroseconds);
  }
}

BetweenForks::~BetweenForks() { --open_scopes; }

WithoutGil::~WithoutGil() {
  if (thread_ != nullptr) TakeGilOrPark(thread_);
}

}  // namespace headwater::python
