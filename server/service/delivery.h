#pragma once

#include <optional>

#include "core/drawing/draw.h"
#include "headwater/v1/stream_service.pb.h"
#include "server/monitor/monitor.h"
#include "server/rpc/responder.h"
#include "server/service/cursor_handler.h"
#include "server/service/reply_memory.h"
#include "server/status/metrics.h"
#include "server/usage/usage_book.h"

namespace headwater::server {

// What all draws share.
struct DrawResources {
  struct Options {
    size_t reply_bytes;
    size_t table_bytes;
  };

  DrawResources(Monitor& monitor, Metrics& metrics, UsageBook& usage, Options options);

  Monitor& monitor;
  Metrics& metrics;
  UsageBook& usage;
  const size_t largest_loan;
  const size_t largest_variate;  // With all that it takes to make and send it.
  ReplyMemory memory;
  core::Caches caches;
};

// One draw on its way to a caller that may have it: makes the values, shows them to the monitor and
// encodes them. A method that is interrupted goes on from there when it is called again.
class Delivery {
 public:
  // All but the stream must outlive this.
  Delivery(DrawResources& shared, const Caller& caller, StreamPtr stream,
           const v1::DrawRequest& request)
      : shared_(shared), caller_(caller), stream_(std::move(stream)), request_(request) {}

  absl::StatusOr<Step> Whole();
  absl::StatusOr<Step> NextPart();
  absl::StatusOr<Step> AtCursor(CursorHandler& cursors, const v1::DrawNextRequest& request);

 private:
  using Planner = decltype(&core::Draw::Plan);

  // A reply that is being made.
  struct Reply {
    grpc::Slice room;
    grpc::Slice scratch_loan;  // Counts what it takes to make a huge variate.
    core::Range range;         // Of the values that are made and observed.
    std::optional<core::Range> unobserved = {};
  };

  absl::Status Plan(Planner planner);
  absl::Status CheckFits(const core::Sampler& sampler) const;
  absl::StatusOr<size_t> BytesOfAll() const;
  absl::Status BeginReply(size_t bytes);
  absl::StatusOr<grpc::ByteBuffer> MakeReply();
  v1::DrawResponse HeaderOf(const core::Range& range, v1::HealthStatus health) const;

  DrawResources& shared_;
  const Caller& caller_;
  const StreamPtr stream_;
  const v1::DrawRequest& request_;
  grpc::Slice table_loan_;  // Counts a large table that this call may keep alive.
  size_t counted_table_bytes_ = 0;
  std::optional<core::Draw> draw_;
  std::optional<v1::DrawResponse> placement_;  // What the cursor's move adds to the reply.
  std::optional<Reply> reply_;
};

}  // namespace headwater::server
