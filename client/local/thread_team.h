#pragma once

#include <cstddef>
#include <memory>

#include "core/drawing/team.h"

namespace headwater::internal {

// Starts threads for a task only once it has proved long enough, and ends them with it, so a fork
// or an exit finds none. They take no signal. The share of one that cannot start, or that lags,
// falls to the others.
class ThreadTeam final : public core::Team {
 public:
  // With no more members than this thread has cores. Null if that leaves one.
  static std::shared_ptr<const core::Team> OfAtMost(int threads);

  explicit ThreadTeam(size_t size) : size_(size) {}

  size_t size() const override { return size_; }
  absl::Status Run(const core::TeamTask& task) const override;

 private:
  size_t size_;
};

}  // namespace headwater::internal
