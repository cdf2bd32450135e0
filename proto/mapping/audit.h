// The audit's limits, and its laws between messages and core.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "absl/strings/string_view.h"
#include "core/drawing/draw.h"
#include "headwater/v1/audit.pb.h"

namespace headwater::mapping {

inline constexpr int kMostAuditedStreams = 256;
inline constexpr int kMostAuditedItems = 64;  // Ranges of a stream, and samples too.
inline constexpr size_t kLongestAuditedSpec = 32'768;
inline constexpr size_t kLongestSampleBytes = 256;

// As many of a reported number of values as a server counts.
constexpr uint64_t CountedValues(uint64_t reported) {
  return std::min(reported, uint64_t{1} << 40);
}

// A server passes over a reported range that is empty or leaves the stream.
bool LiesWithin(const core::Capacity& capacity, const v1::UsedRange& range);

// The law of a single draw that gives this variate of `draw`, or the start of it if it is huge.
absl::StatusOr<std::string> SpecOf(const core::Draw& draw, uint64_t variate);

v1::DrawnLaw ToMessage(absl::string_view spec, const core::SamplerOptions& options);

// Nothing if the message names no law, or says what this release does not understand.
std::optional<core::SamplerOptions> OptionsOf(const v1::DrawnLaw& law);

}  // namespace headwater::mapping
