// Computes a short window of a stream again, for plots. The server keeps no served values.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/engines/engine.h"
#include "core/reference_cdf/reference_cdf.h"
#include "server/registry/stream.h"

namespace headwater::server {

struct Replay {
  core::ReferenceCdf cdf;
  std::vector<double> values = {};  // Of a vector law, the first coordinate.
  std::vector<double> uniforms = {};
  bool whole = false;
  bool vector = false;
  size_t dimension = 1;  // The coordinates kept of each quasi-random point.
};

// The cost is bounded: a law or an address that would be slow is refused.
absl::StatusOr<Replay> ReplayWindow(const Stream& stream, const std::string& law,
                                    const core::Address& first);

}  // namespace headwater::server
