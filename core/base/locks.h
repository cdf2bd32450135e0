// Abseil's scoped locks, given a reference. Its old releases want a pointer, which new ones
// deprecate.
#pragma once

#include <type_traits>

#include "absl/synchronization/mutex.h"

namespace headwater {

template <typename AbseilLock>
class LockByReference {
 public:
  template <typename... Condition>
  explicit LockByReference(absl::Mutex& mutex, const Condition&... until)
      : lock_(AsWanted(mutex), until...) {}

 private:
  static decltype(auto) AsWanted(absl::Mutex& mutex) {
    if constexpr (std::is_constructible_v<AbseilLock, absl::Mutex&>) {
      return mutex;
    } else {
      return &mutex;
    }
  }

  AbseilLock lock_;
};

using MutexLock = LockByReference<absl::MutexLock>;
using ReaderMutexLock = LockByReference<absl::ReaderMutexLock>;

}  // namespace headwater
