// A stretch of a stream that the deep tests read, and the evidence that comes of it.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/time/time.h"
#include "core/engines/engine.h"
#include "core/statistics/battery.h"
#include "headwater/v1/health.pb.h"
#include "server/registry/stream.h"

namespace headwater::server {

using LawTextPtr = std::shared_ptr<const std::string>;

struct Window {
  core::Address first;
  uint64_t count = 0;
  LawTextPtr law = nullptr;  // Null for the engine's own uniforms.
  bool antithetic = false;
  std::optional<uint32_t> coordinate = {};  // Of a vector or a point.
  bool of_rows = false;  // A pool of scattered rows, of which `first` and `law` name the last.
};

// With the command that computes `result` again.
v1::Evidence MakeEvidence(const Stream& stream, const Window& window,
                          const statistics::Result& result, double threshold,
                          absl::Time time = absl::Now());

std::vector<double> EngineUniforms(const core::Engine& engine, const core::Address& first,
                                   size_t count);

// Every test here has a proven p-value, and none looks for linearity over GF(2). Only results that
// ran are returned. A large window gets only the tests that gain most from its size.
std::vector<statistics::Result> TestEngineUniforms(const core::Engine& engine,
                                                   std::span<const double> uniforms);
// For variates that have been through their law's CDF.
std::vector<statistics::Result> TestTransformedVariates(std::span<const double> uniforms);

}  // namespace headwater::server
