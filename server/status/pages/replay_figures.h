#pragma once

#include "absl/status/statusor.h"
#include "core/plots/html.h"
#include "headwater/v1/health.pb.h"
#include "server/status/pages/replay.h"

namespace headwater::server {

// The figures that suit a window's law and engine, with the words that go before them.
struct ReplayFigures {
  Replay replay;
  plots::Html figures = {};
  std::string remarks = {};
};

absl::StatusOr<ReplayFigures> PlotWindow(const Stream& stream, ReplayRequest request);

// The uniforms of the two windows that `evidence` names, one against the other.
absl::StatusOr<plots::Html> PlotPair(const Stream& stream, const Stream& other,
                                     const v1::Evidence& evidence);

}  // namespace headwater::server
