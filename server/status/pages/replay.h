// Computes a short window of a stream again, for plots. The server keeps no served values.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "core/plots/html.h"
#include "core/reference_cdf/reference_cdf.h"
#include "server/registry/stream.h"

namespace headwater::server {

struct ReplayRequest {
  std::string law = "uniform";
  uint64_t substream = 0;
  uint64_t position = 0;
  bool antithetic = false;
  uint64_t count = 8192;  // Fewer are made if they are wide or slow, or the substream ends.
  // The two coordinates to keep of a vector or a point. One that it lacks stands for its last.
  size_t coordinate = 0;
  size_t partner = 1;
};

struct Replay {
  uint64_t position = 0;
  size_t width = 1;
  bool whole = false;  // Whether the values are whole numbers.
  size_t coordinate = 0;
  size_t partner = 0;  // Not `coordinate`, unless the width is 1.
  std::vector<double> values = {};
  std::vector<double> partner_values = {};
  std::optional<core::ReferenceCdf> cdf = {};  // Of `values`, if the law has an independent one.
};

absl::StatusOr<Replay> ReplayWindow(const Stream& stream, const ReplayRequest& request);

// The first values after their CDF, as many as are quickly done. With no CDF, their ranks.
std::vector<double> UniformsOf(const Replay& replay, uint64_t key);

// Abandons `plot` at its first core::Poll after two seconds.
absl::StatusOr<plots::Html> PlotInTime(absl::FunctionRef<absl::StatusOr<plots::Html>()> plot);

}  // namespace headwater::server
