#include "client/src/cursor_calls.h"

#include <random>

#include "absl/strings/str_cat.h"

namespace headwater::internal {
namespace {

// Unique among all processes.
std::string NewRequestId() {
  std::random_device entropy("/dev/urandom");
  std::string id;
  for (int word = 0; word < 4; ++word) absl::StrAppend(&id, absl::Hex(entropy(), absl::kZeroPad8));
  return id;
}

template <typename Response, typename Request>
absl::StatusOr<uint64_t> CallMove(Transport& transport, absl::string_view method,
                                  const v1::StreamDescriptor& stream, uint64_t substream,
                                  Request& request) {
  request.set_request_id(NewRequestId());
  const auto send = [&](const MarkList& marks) -> absl::StatusOr<Marks::Moved> {
    *request.mutable_marks() = marks;
    Response response;
    if (absl::Status status = transport.Call(method, request, response); !status.ok()) {
      return status;
    }
    if constexpr (std::is_same_v<Response, v1::ResetCursorResponse>) {
      return Marks::Moved{response.mark(), UINT64_MAX};
    } else {
      return Marks::Moved{response.mark(), response.position()};
    }
  };
  return transport.marks().Move(stream, substream, send);
}

class ReceivedDraw final : public PendingDraw {
 public:
  explicit ReceivedDraw(Chunk chunk) : chunk_(std::move(chunk)) {}

  bool done() const override { return done_; }
  absl::StatusOr<Chunk> Next(std::span<std::byte> /*room*/) override {
    done_ = true;
    return std::move(chunk_);
  }

 private:
  Chunk chunk_;
  bool done_ = false;
};

absl::StatusOr<std::unique_ptr<PendingDraw>> DrawNextInOneCall(Transport& transport,
                                                               const DescriptorPtr& stream,
                                                               const v1::DrawRequest& request) {
  const std::string id = NewRequestId();
  absl::StatusOr<Chunk> chunk;
  const auto send = [&](const MarkList& marks) -> absl::StatusOr<Marks::Moved> {
    chunk = transport.StartDraw(stream, request, {.small = true, .request_id = id, .marks = marks})
                ->Next({});
    if (!chunk.ok()) return chunk.status();
    return Marks::Moved{chunk->header.mark(), chunk->header.position()};
  };
  const absl::StatusOr<uint64_t> moved = transport.marks().Move(*stream, request.substream(), send);
  if (!moved.ok()) return moved.status();
  return std::make_unique<ReceivedDraw>(*std::move(chunk));
}

}  // namespace

absl::StatusOr<std::unique_ptr<PendingDraw>> StartDrawNext(Transport& transport,
                                                           const DescriptorPtr& stream,
                                                           v1::DrawRequest request, bool small,
                                                           int threads) {
  if (absl::Status status = CheckThreads(threads); !status.ok()) return status;
  if (small && transport.draws_remotely()) return DrawNextInOneCall(transport, stream, request);
  v1::DrawNextRequest next;
  *next.mutable_draw() = request;
  next.set_record_id(stream->record_id());
  next.set_reserve_only(true);
  const absl::StatusOr<uint64_t> position = CallMove<v1::DrawResponse>(
      transport, "StreamService/DrawNext", *stream, request.substream(), next);
  if (!position.ok()) return position.status();
  request.set_position(*position);
  return transport.StartDraw(stream, std::move(request), {.threads = threads});
}

absl::StatusOr<uint64_t> AdvanceCursor(Transport& transport, const v1::StreamDescriptor& stream,
                                       v1::AdvanceCursorRequest request) {
  return CallMove<v1::AdvanceCursorResponse>(transport, "StreamService/AdvanceCursor", stream,
                                             request.substream(), request);
}

absl::Status ResetCursor(Transport& transport, const v1::StreamDescriptor& stream,
                         v1::ResetCursorRequest request) {
  return CallMove<v1::ResetCursorResponse>(transport, "StreamService/ResetCursor", stream,
                                           request.substream(), request)
      .status();
}

}  // namespace headwater::internal
