#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "absl/container/btree_map.h"
#include "absl/functional/function_ref.h"

namespace headwater::server {

// The positions of one stream that have been served, so that a reread is not taken for new
// evidence. Ranges include both ends, since the last position is 2^64-1.
class ReadRanges {
 public:
  // Records a range, and calls `fresh(first, last)` for each part of it that is new, in order.
  // Returns the first position of the unbroken run that it is now part of.
  uint64_t Add(uint64_t substream, uint64_t first, uint64_t last,
               absl::FunctionRef<void(uint64_t, uint64_t)> fresh);

  // How many positions of a range are recorded.
  uint64_t CountWithin(uint64_t substream, uint64_t first, uint64_t last) const;
  bool HasSubstream(uint64_t substream) const;
  // Up to three other substreams: the nearest on each side, and the lowest.
  std::vector<uint64_t> SubstreamsNear(uint64_t substream) const;

  // Ranges that touch count as one.
  size_t size() const { return last_.size(); }
  void Clear() { last_.clear(); }

 private:
  // From a range's substream and first position to its last.
  absl::btree_map<std::pair<uint64_t, uint64_t>, uint64_t> last_;
};

}  // namespace headwater::server
