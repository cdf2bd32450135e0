#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/time/time.h"
#include "core/drawing/draw.h"
#include "headwater/v1/audit.pb.h"
#include "headwater/v1/usage.pb.h"
#include "server/usage/coverage.h"

namespace headwater::server {

// The `id` of a law whose parameters do not vary.
std::string LawId(absl::string_view spec);

// One stream's use, in bounded room. Tallies add up in any order.
class Tally {
 public:
  // `part` is the latest that the draw has made.
  void Add(const core::Draw& draw, const core::Range& part, absl::Time now);
  void Add(const v1::StreamReport& report, const core::Capacity& capacity, absl::Time now);
  void Add(const v1::UseRecord& record);

  v1::UseRecord ToRecord() const;
  v1::StreamUse Summarise() const;
  size_t MemoryBytes() const;

 private:
  struct Law {
    v1::LawUse use;
    // The text that its latest draw came with, which saves hashing that again.
    std::weak_ptr<const std::string> spec = {};
  };

  void Count(uint64_t values, absl::Time first, absl::Time last);
  void AddRange(uint64_t substream, uint64_t first, uint64_t last);
  Law& LawOf(const core::Draw& draw);
  Law& FindOrAdd(v1::LawUse law);
  void MergeLawsNamed(const std::string& name);
  v1::StreamUse Counts() const;

  uint64_t values_ = 0;
  uint64_t audited_values_ = 0;
  uint64_t scattered_values_ = 0;
  absl::Time first_time_ = absl::InfiniteFuture();
  absl::Time last_time_ = absl::InfinitePast();
  std::vector<Law> laws_;
  Coverage substreams_{Coverage::Rereads::kIgnored};
  Coverage positions_{Coverage::Rereads::kCounted};
};

}  // namespace headwater::server
