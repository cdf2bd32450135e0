// From a request to values, with no network: the server and headwater::local share this.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "core/streams/sampler.h"
#include "core/streams/seed.h"
#include "headwater/v1/stream_service.pb.h"

namespace headwater::drawing {

// What is worth keeping between draws: laws with their tables, and generators where readers
// stopped. No value depends on what is kept. Safe to share between threads.
class Caches {
 public:
  explicit Caches(size_t law_bytes = size_t{64} << 20);
  ~Caches();

 private:
  friend class Draw;
  struct Stores;
  std::unique_ptr<Stores> stores_;
};

// A checked request, made part by part.
class Draw {
 public:
  static absl::StatusOr<Draw> Plan(Caches& caches, const core::Seed& seed, uint64_t stream,
                                   const v1::DrawRequest& request);
  // The same with no position yet. MoveTo must follow.
  static absl::StatusOr<Draw> PlanUnplaced(Caches& caches, const core::Seed& seed, uint64_t stream,
                                           const v1::DrawRequest& request);
  Draw(Draw&&) = default;
  ~Draw();

  // Puts a draw that has not begun at a cursor's position.
  absl::Status MoveTo(core::Uint128 position);

  const core::Sampler& sampler() const { return sampler_; }
  // The law's canonical spec.
  const std::shared_ptr<const std::string>& law() const { return law_; }
  const core::Range& remaining() const { return remaining_; }

  // The size of the next part: whole variates within `limit` bytes, or else one, and few enough to
  // take milliseconds even if each needs many positions. 0 at the end.
  size_t NextPartBytes(size_t limit) const;

  // Makes the next variates, which fill `out`, and returns their range.
  core::Range Fill(std::span<std::byte> out);

  // A reply for these variates, without their values.
  v1::DrawResponse Describe(const core::Range& range) const;

 private:
  Draw(Caches& caches, core::Sampler sampler) : caches_(&caches), sampler_(std::move(sampler)) {}

  std::string GeneratorKey() const;

  Caches* caches_;
  core::Sampler sampler_;
  std::shared_ptr<const std::string> law_;
  core::Range remaining_;
  core::Like unmatched_like_ = core::Like::kHeadwater;
  std::unique_ptr<core::Generator> generator_;
};

}  // namespace headwater::drawing
