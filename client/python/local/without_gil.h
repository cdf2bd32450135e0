// Work that lets other Python threads run, and is safe against their forks.
#pragma once

#include <nanobind/nanobind.h>

#include <cstdint>

namespace headwater::python {

// A fork waits for these scopes to end, so that the child finds no lock held and no table half
// built. Code that holds the GIL needs none, since a fork from Python holds it too. A scope must
// not wait for the GIL, nor lie within another.
class BetweenForks {
 public:
  static void Install();
  // How many forks lie between the first process and this one.
  static uint64_t Generation();

  BetweenForks();
  ~BetweenForks();
  BetweenForks(const BetweenForks&) = delete;
  BetweenForks& operator=(const BetweenForks&) = delete;
};

// In values. To get the GIL back from a busy thread takes 5 ms, so small draws keep it.
inline constexpr uint64_t kWorkWorthReleasing = 2048;

// Gives up the GIL for its scope, if the work is worth the wait to get it back.
class WithoutGil {
 public:
  explicit WithoutGil(bool is_worth_it) : thread_(is_worth_it ? PyEval_SaveThread() : nullptr) {}
  ~WithoutGil();
  WithoutGil(const WithoutGil&) = delete;
  WithoutGil& operator=(const WithoutGil&) = delete;

 private:
  PyThreadState* thread_;
};

// The result of `work`, which touches no Python object.
template <typename Work>
auto Released(bool is_worth_it, Work work) {
  const WithoutGil released(is_worth_it);
  const BetweenForks whole;
  return work();
}

// Raises KeyboardInterrupt, or what another signal's handler raises.
inline void CheckSignals() {
  if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
}

}  // namespace headwater::python
