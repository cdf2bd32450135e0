// A stream's use in words, for the status page and `headwater usage`.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "core/plots/html.h"
#include "headwater/v1/usage.pb.h"

namespace headwater::mapping {

inline std::string AboutCount(uint64_t count, bool estimated) {
  return absl::StrCat(estimated ? "about " : "", plots::Grouped(count));
}

// A worker reports some of its values only as a count.
inline bool MayLackSubstreams(const v1::StreamUse& use) {
  return use.audited_values() != 0 && use.scattered_values() != 0;
}

inline std::string SubstreamCount(const v1::StreamUse& use) {
  return absl::StrCat(MayLackSubstreams(use) ? "at least " : "",
                      AboutCount(use.substreams(), use.substreams_estimated()));
}

// Such as "0 to 9, 17", and then `more` if there may be others.
inline std::string SubstreamRuns(const v1::StreamUse& use, absl::string_view more) {
  std::vector<std::string> runs;
  uint64_t listed = 0;
  for (const v1::SubstreamRun& run : use.substream_runs()) {
    listed += run.last() - run.first() + 1;
    runs.push_back(run.first() == run.last() ? absl::StrCat(run.first())
                                             : absl::StrCat(run.first(), " to ", run.last()));
  }
  const bool whole = !MayLackSubstreams(use) && listed >= use.substreams();
  return absl::StrCat(absl::StrJoin(runs, ", "), whole ? "" : more);
}

// Those whose law a worker did not report.
inline uint64_t ValuesOfNoLaw(const v1::StreamUse& use) {
  uint64_t left = use.values();
  for (const v1::LawUse& law : use.laws()) left -= std::min(left, law.values());
  return left;
}

}  // namespace headwater::mapping
