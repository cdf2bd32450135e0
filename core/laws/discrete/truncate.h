// Cuts a discrete law to an interval.
#pragma once

#include "absl/status/statusor.h"
#include "core/laws/law.h"

namespace headwater::core {

// The law given that low <= value <= high, by inversion of one uniform, however little of the law
// lies there. Either end may be infinite. Refusals name the fields of `truncated`.
absl::StatusOr<LawPtr> TruncateDiscrete(const LawPtr& law, double low, double high);

// A tail of counts that started later might run out of int64.
inline constexpr double kLatestCut = 0x1p62;

// A discrete law that knows its masses, and so can be cut.
class Truncatable {
 public:
  virtual ~Truncatable() = default;

  // Null if the interval holds none of the law.
  virtual LawPtr Truncate(double low, double high) const = 0;
};

struct WholeRange {
  int64_t first = 0;
  int64_t last = 0;

  bool empty() const { return first > last; }
  // Those of the range that lie from low to high.
  WholeRange Within(double low, double high) const;
};

}  // namespace headwater::core
