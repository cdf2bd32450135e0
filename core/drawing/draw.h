// From a request to values. The server and every client that draws in process share this.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/drawing/caches.h"
#include "core/drawing/request.h"
#include "core/streams/seed.h"

namespace headwater::core {

// A checked request, made part by part.
class Draw {
 public:
  static absl::StatusOr<Draw> Plan(Caches& caches, const Seed& seed, uint64_t stream,
                                   const DrawRequest& request);
  // The same with no position yet. MoveTo must follow.
  static absl::StatusOr<Draw> PlanUnplaced(Caches& caches, const Seed& seed, uint64_t stream,
                                           const DrawRequest& request);
  Draw(Draw&&) = default;
  ~Draw();

  // Puts a draw that has not begun at a cursor's position.
  absl::Status MoveTo(Uint128 position);

  const Sampler& sampler() const { return sampler_; }
  // The law's canonical spec.
  const std::shared_ptr<const std::string>& law() const { return law_; }
  const Range& remaining() const { return remaining_; }

  // The size of the next part: whole variates within `limit` bytes, or else one, and few enough to
  // take milliseconds even if each needs many positions. 0 at the end.
  size_t NextPartBytes(size_t limit) const;

  // Makes the next variates, which fill `out`, and returns their range.
  absl::StatusOr<Range> Fill(std::span<std::byte> out);

  // What whoever receives these variates should be told.
  std::vector<std::string> Warnings(const Range& range) const;

 private:
  Draw(Caches& caches, Sampler sampler) : caches_(&caches), sampler_(std::move(sampler)) {}

  Caches* caches_;
  Sampler sampler_;
  std::shared_ptr<const std::string> law_;
  Range remaining_;
  Like like_ = Like::kHeadwater;
  std::unique_ptr<Generator> generator_;
};

}  // namespace headwater::core
