// Threads that share the work of one draw. They are the caller's, since core has none and no clock.
#pragma once

#include <cstddef>
#include <cstdint>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

namespace headwater::core {

// Items that may be done in any order, each by any one member of a team.
struct TeamTask {
  uint64_t items = 0;
  uint64_t grain = 1;          // Stretches start at multiples of this.
  uint64_t work_in_item = 1;   // In positions or values, as a lower bound on its time.
  bool start_is_jump = false;  // So it may take milliseconds.
  // Readies a member for a stretch that need not follow its last. A poll may abandon this.
  absl::FunctionRef<void(size_t member, uint64_t first)> start;
  absl::FunctionRef<absl::Status(size_t member, uint64_t first, uint64_t count)> work;
};

class Team {
 public:
  virtual ~Team() = default;

  // Member 0 is the thread that calls Run.
  virtual size_t size() const = 0;

  // Does each item once, or returns the error of the earliest stretch that has one. An exception
  // from any member, or from the caller's hook, stops them all. None is at work after it ends.
  virtual absl::Status Run(const TeamTask& task) const = 0;
};

}  // namespace headwater::core
