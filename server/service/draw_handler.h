#pragma once

#include <grpcpp/server_context.h>
#include <grpcpp/support/byte_buffer.h>
#include <grpcpp/support/sync_stream.h>

#include <atomic>

#include "core/drawing/draw.h"
#include "headwater/v1/stream_service.pb.h"
#include "server/monitor/monitor.h"
#include "server/service/cursor_handler.h"
#include "server/service/gate.h"
#include "server/service/reply_memory.h"

namespace headwater::server {

// Makes values, shows them to the monitor and encodes them, for a caller that may have them.
class DrawHandler {
 public:
  struct Options {
    size_t reply_bytes = size_t{256} << 20;
    size_t table_bytes = size_t{64} << 20;
  };

  DrawHandler(Gate& gate, CursorHandler& cursors, Monitor& monitor, Metrics& metrics,
              Options options);

  absl::StatusOr<grpc::ByteBuffer> DrawOnce(const Caller& caller, const StreamPtr& stream,
                                            const v1::DrawRequest& request);
  absl::StatusOr<grpc::ByteBuffer> DrawNext(const Caller& caller, const StreamPtr& stream,
                                            const v1::DrawNextRequest& request);
  absl::Status DrawStream(const Caller& caller, const StreamPtr& stream,
                          const v1::DrawRequest& request,
                          grpc::ServerWriter<grpc::ByteBuffer>& writer);

 private:
  using Planner = decltype(&core::Draw::Plan);

  // One draw on its way to one caller.
  struct Job {
    const Caller& caller;
    const StreamPtr& stream;
    core::Draw draw;
    bool plain;
    v1::DrawResponse also_said = {};
    grpc::Slice table_loan = {};  // Counts a large table that this call may keep alive.
    grpc::Slice scratch_loan =
        {};  // Counts what it takes to make a huge variate, until that is made.
  };

  absl::StatusOr<Job> Plan(const Caller& caller, const StreamPtr& stream,
                           const v1::DrawRequest& request, Planner planner = core::Draw::Plan);
  absl::Status CheckFits(const Job& job) const;
  absl::StatusOr<grpc::Slice> RoomFor(Job& job, size_t bytes);
  absl::StatusOr<grpc::Slice> RoomForAll(Job& job);
  absl::StatusOr<grpc::ByteBuffer> MakeReply(Job& job, const grpc::Slice& room);
  static v1::DrawResponse HeaderOf(const Job& job, const core::Range& range,
                                   v1::HealthStatus health);

  Gate& gate_;
  CursorHandler& cursors_;
  Monitor& monitor_;
  Metrics& metrics_;
  const size_t largest_loan_;
  const size_t largest_variate_;  // With all that it takes to make and send it.
  ReplyMemory memory_;
  core::Caches caches_;
  std::atomic<unsigned> streaming_ = 0;
};

}  // namespace headwater::server
