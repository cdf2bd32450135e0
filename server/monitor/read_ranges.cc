#include "server/monitor/read_ranges.h"

#include <algorithm>
#include <iterator>

#include "core/base/integers.h"

namespace headwater::server {

uint64_t ReadRanges::Add(uint64_t substream, uint64_t first, uint64_t last,
                         absl::FunctionRef<void(uint64_t, uint64_t)> fresh) {
  using core::Uint128;
  Uint128 unread = first;  // All before this has been reported, or was read before.
  auto range = last_.upper_bound({substream, first});
  if (range != last_.begin() && std::prev(range)->first.first == substream &&
      Uint128{std::prev(range)->second} + 1 >= first) {
    --range;
    unread = Uint128{range->second} + 1;
  } else {
    range = last_.insert(range, {{substream, first}, last});
  }
  // `range` holds `first`, and swallows the later ranges that the new one reaches.
  auto later = std::next(range);
  for (; later != last_.end() && later->first.first == substream &&
         later->first.second <= Uint128{last} + 1;
       ++later) {
    fresh(static_cast<uint64_t>(unread), later->first.second - 1);
    unread = Uint128{later->second} + 1;
  }
  if (unread <= last) fresh(static_cast<uint64_t>(unread), last);
  range->second = static_cast<uint64_t>(std::max(unread, Uint128{last} + 1) - 1);
  const uint64_t run_first = range->first.second;
  last_.erase(std::next(range), later);
  return run_first;
}

uint64_t ReadRanges::CountWithin(uint64_t substream, uint64_t first, uint64_t last) const {
  auto range = last_.upper_bound({substream, first});
  if (range != last_.begin()) --range;
  uint64_t count = 0;
  for (; range != last_.end() && range->first <= std::pair(substream, last); ++range) {
    if (range->first.first != substream || range->second < first) continue;
    count += std::min(last, range->second) - std::max(first, range->first.second) + 1;
  }
  return count;
}

bool ReadRanges::HasSubstream(uint64_t substream) const {
  const auto range = last_.lower_bound({substream, 0});
  return range != last_.end() && range->first.first == substream;
}

std::vector<uint64_t> ReadRanges::SubstreamsNear(uint64_t substream) const {
  std::vector<uint64_t> near;
  if (const auto own = last_.lower_bound({substream, 0}); own != last_.begin()) {
    near.push_back(std::prev(own)->first.first);
    const uint64_t lowest = last_.begin()->first.first;
    if (lowest != near.front()) near.push_back(lowest);
  }
  const auto next = last_.upper_bound({substream, UINT64_MAX});
  if (next != last_.end()) near.push_back(next->first.first);
  return near;
}

}  // namespace headwater::server
