#include "core/laws/discrete/truncate.h"

#include <algorithm>
#include <cmath>

#include "core/base/status.h"
#include "core/base/text.h"

namespace headwater::core {

WholeRange WholeRange::Within(double low, double high) const {
  if (low >= 0x1p63 || high < -0x1p63) return {1, 0};
  return {low <= -0x1p63 ? first : std::max(first, static_cast<int64_t>(std::ceil(low))),
          high >= 0x1p63 ? last : std::min(last, static_cast<int64_t>(std::floor(high)))};
}

absl::StatusOr<LawPtr> TruncateDiscrete(const LawPtr& law, double low, double high) {
  const auto* truncatable = dynamic_cast<const Truncatable*>(law.get());
  if (truncatable == nullptr) {
    return Invalid("truncated.of",
                   "must be a scalar law by inversion; to cut a mixture, cut each of its parts");
  }
  LawPtr cut = truncatable->Truncate(low, high);
  if (cut == nullptr) {
    return Invalid("truncated.low", "the law has no value from low (", Shortest(low), ") to high (",
                   Shortest(high), ")",
                   low > kLatestCut ? "; low may be at most 2^62 for counts" : "");
  }
  return cut;
}

}  // namespace headwater::core
