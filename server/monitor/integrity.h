// Catches a machine that computes wrong values, as opposed to an engine that gives poor ones.
#pragma once

#include <atomic>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/streams/sampler.h"
#include "server/registry/stream.h"

namespace headwater::server {

// Draws published values on both paths. INTERNAL if one differs.
absl::Status CheckKnownAnswers();

// Computes samples of outgoing values again by the scalar path. Safe to share between threads.
class Recomputer {
 public:
  Recomputer();

  // The number of values compared, which is 0 while this kind of engine has used up its share of
  // time. INTERNAL if one differs.
  absl::StatusOr<uint64_t> Check(const Stream& stream, const core::Sampler& sampler,
                                 const core::Range& range, std::span<const std::byte> values);

 private:
  // For each engine of the catalogue, when its next check may start, in nanoseconds. An engine
  // that seeks slowly thus takes no checks from the others.
  std::vector<std::atomic<int64_t>> next_check_;
  std::atomic<uint64_t> checks_ = 0;
};

}  // namespace headwater::server
