#include "client/src/remote/remote_draw.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/wire_format_lite.h>

#include <optional>

#include "absl/numeric/int128.h"
#include "client/src/remote/attempt.h"
#include "client/src/remote/reply_checks.h"
#include "client/src/remote/retry.h"
#include "client/src/rows.h"
#include "headwater/internal/stop_request.h"

namespace headwater::internal {
namespace {

// Where `data` starts, if it is the last field and all before it lies in `front`. Servers write it
// so, and the values then need no copy but the one into the caller's memory.
std::optional<size_t> ReadHeader(const grpc::Slice& front, size_t total, v1::DrawResponse& header) {
  using google::protobuf::internal::WireFormatLite;
  const uint32_t data_tag = WireFormatLite::MakeTag(v1::DrawResponse::kDataFieldNumber,
                                                    WireFormatLite::WIRETYPE_LENGTH_DELIMITED);
  google::protobuf::io::CodedInputStream input(front.begin(), static_cast<int>(front.size()));
  int header_end = 0;
  for (uint32_t tag = input.ReadTag(); tag != data_tag; tag = input.ReadTag()) {
    if (tag == 0 || !WireFormatLite::SkipField(&input, tag)) return std::nullopt;
    header_end = input.CurrentPosition();
  }
  uint32_t length = 0;
  if (!input.ReadVarint32(&length)) return std::nullopt;
  const auto start = static_cast<size_t>(input.CurrentPosition());
  if (start + length != total || !header.ParseFromArray(front.begin(), header_end)) {
    return std::nullopt;
  }
  return start;
}

absl::StatusOr<Chunk> ToChunk(grpc::ByteBuffer& reply) {
  Chunk chunk;
  auto slices = LeakedAcrossFork(new std::vector<grpc::Slice>());
  std::optional<size_t> skip;
  if (reply.Dump(slices.get()).ok() && !slices->empty()) {
    skip = ReadHeader(slices->front(), reply.Length(), chunk.header);
  }
  if (!skip) {
    if (absl::Status status = Deserialise(reply, chunk.header); !status.ok()) return status;
    *slices = {grpc::Slice(chunk.header.data())};
    chunk.header.clear_data();
    skip = 0;
  }
  size_t bytes = 0;
  for (const grpc::Slice& slice : *slices) {
    const auto part = std::as_bytes(std::span(slice.begin(), slice.end())).subspan(*skip);
    chunk.parts.push_back(part);
    bytes += part.size();
    skip = 0;
  }
  chunk.owner = std::move(slices);
  const absl::uint128 values = absl::uint128(chunk.header.count()) * ValuesPerVariate(chunk.header);
  if (values > bytes || values * BytesPerValue(chunk.header.dtype()) != bytes) {
    return absl::DataLossError("the server's reply does not hold the values that it announces");
  }
  return chunk;
}

class RemoteDraw final : public PendingDraw {
 public:
  RemoteDraw(Connection& connection, DescriptorPtr stream, v1::DrawRequest request, DrawMode mode)
      : connection_(connection),
        stream_(std::move(stream)),
        request_(std::move(request)),
        mode_(std::move(mode)),
        retry_(connection),
        size_(CheckRequestSize(request_)) {
    if (connection_.CheckNotForked().ok() && size_.ok()) Send();
  }

  bool done() const override { return done_; }

  absl::StatusOr<Chunk> Next(std::span<std::byte> /*room*/) override {
    if (absl::Status status = connection_.CheckNotForked(); !status.ok()) return status;
    if (!size_.ok()) return size_;
    if (StopRequested()) return absl::CancelledError();
    retry_.StartWaiting();
    absl::StatusOr<grpc::ByteBuffer> reply = attempt_->Receive();
    for (; !reply.ok(); reply = attempt_->Receive()) {
      if (absl::Status fatal = Recover(reply.status()); !fatal.ok()) return fatal;
      Send();
    }
    absl::StatusOr<Chunk> chunk = ToChunk(*reply);
    if (!chunk.ok()) return chunk;
    if (absl::Status status = MovePast(chunk->header); !status.ok()) return status;
    connection_.Warn(chunk->header.warnings());
    if (absl::Status end = done_ ? attempt_->ExpectEnd() : absl::OkStatus(); !end.ok()) return end;
    return chunk;
  }

 private:
  bool at_cursor() const { return !mode_.request_id.empty(); }

  void Send() {
    if (!request_.columns().empty() || !request_.key().empty())
      DropRows(std::exchange(rows_received_, 0), request_);
    if (at_cursor()) {
      v1::DrawNextRequest next;
      *next.mutable_draw() = request_;
      next.set_request_id(mode_.request_id);
      next.set_record_id(stream_->record_id());
      *next.mutable_marks() = mode_.marks;
      Send("StreamService/DrawNext", next, Attempt::Kind::kUnary);
    } else if (mode_.small) {
      Send("StreamService/Draw", request_, Attempt::Kind::kUnary);
    } else {
      Send("StreamService/DrawStream", request_, Attempt::Kind::kServerStream);
    }
  }

  void Send(absl::string_view method, const google::protobuf::Message& request,
            Attempt::Kind kind) {
    attempt_ = LeakedAcrossFork(new Attempt(retry_, method, request, kind));
  }

  absl::Status Recover(const absl::Status& failure) {
    // A server with a fresh ledger may serve the stream, so long as its definition is the same.
    if (absl::IsNotFound(failure) && !at_cursor() && checkouts_++ < kMostCheckouts) {
      v1::CheckoutRequest again;
      again.set_stream(request_.stream());
      again.set_fingerprint(request_.fingerprint());
      return CheckOut(connection_, again).status();
    }
    // Few values can take long when each needs many positions. A stream shows its progress.
    if (absl::IsDeadlineExceeded(failure)) mode_.small = false;
    return attempt_->Recover(failure);
  }

  absl::Status MovePast(const v1::DrawResponse& header) {
    absl::Status status = CheckDrawReply(request_, header, at_cursor(), mode_.small || at_cursor());
    status.Update(layout_.Check(header));
    if (!status.ok()) return status;
    if (header.exhausted() && CountOf(request_, header) != request_.count() &&
        request_.key().empty()) {
      return absl::DataLossError("the server's replies run past the end of the substream");
    }
    if (request_.key().empty()) request_.set_position(header.next_position());
    rows_received_ += header.count();
    request_.set_first_variate(0);
    request_.set_count(request_.count() - CountOf(request_, header));
    done_ = request_.count() == 0;
    retry_.NoteProgress();
    checkouts_ = 0;
    return absl::OkStatus();
  }

  static constexpr int kMostCheckouts = 3;

  Connection& connection_;
  DescriptorPtr stream_;
  v1::DrawRequest request_;  // What is still to come.
  DrawMode mode_;
  Retry retry_;
  SameLayout layout_;
  absl::Status size_;
  std::shared_ptr<Attempt> attempt_;
  uint64_t rows_received_ = 0;  // Since the request was last sent.
  int checkouts_ = 0;
  bool done_ = false;
};

}  // namespace

std::unique_ptr<PendingDraw> StartRemoteDraw(Connection& connection, DescriptorPtr stream,
                                             v1::DrawRequest request, DrawMode mode) {
  return std::make_unique<RemoteDraw>(connection, std::move(stream), std::move(request),
                                      std::move(mode));
}

}  // namespace headwater::internal
