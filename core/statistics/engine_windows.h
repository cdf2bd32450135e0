// The tests that a window of an engine's uniforms gets, on a server and from `headwater retest`.
// Each has a proven p-value, and none looks for linearity over GF(2).
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "core/engines/engine.h"
#include "core/statistics/battery.h"
#include "core/statistics/long_sample.h"

namespace headwater::statistics {

inline constexpr uint64_t kLargestWindow = uint64_t{1} << 30;
inline constexpr uint64_t kLargestPairWindow = uint64_t{1} << 18;

// Tests one window in turns of some milliseconds, and in at most 50 MB whatever its size. The
// window lies within the capacity, and the engine is not quasi-random and outlives this.
class WindowTest {
 public:
  WindowTest(const core::Engine& engine, const core::Address& first, uint64_t count);

  // Nothing until the last turn, which gives the results of the tests that the size allows.
  std::optional<std::vector<Result>> TakeTurn();

 private:
  const core::Engine& engine_;
  std::unique_ptr<core::Generator> generator_;
  uint64_t unread_;
  std::optional<LongSample> long_sample_;
};

// Tests `count` uniforms from each of two addresses against each other.
std::vector<Result> TestWindowPair(const core::Engine& engine, const core::Address& first,
                                   const core::Address& second, uint64_t count);

}  // namespace headwater::statistics
