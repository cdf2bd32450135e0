#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "absl/functional/function_ref.h"
#include "core/base/path.h"
#include "core/base/serial.h"
#include "core/engines/steps.h"

namespace headwater::core {

// What one sequence's long jumps have given: states, or polynomials. A caller that comes back, or
// comes while a jump is under way, does not make it again. All sequences of the process share one
// budget, and each path has results of its own, so that one can check the other.
class KeptJumps {
 public:
  static constexpr size_t kBytesOfAll = size_t{32} << 20;

  // `make()` gives the result for `steps`, of the same type at every call, holding `bytes`.
  template <typename Make>
  auto FindOrMake(const Steps& steps, Path path, size_t bytes, const Make& make) const {
    using Result = decltype(make());
    const auto shared = [&]() -> Kept { return std::make_shared<const Result>(make()); };
    return Result(
        *static_cast<const Result*>(Find(steps, path, sizeof(Result) + bytes, shared).get()));
  }

 private:
  using Kept = std::shared_ptr<const void>;

  Kept Find(const Steps& steps, Path path, size_t bytes, absl::FunctionRef<Kept()> make) const;

  uint64_t serial_ = NewSerial();
};

}  // namespace headwater::core
