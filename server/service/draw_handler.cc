#include "server/service/draw_handler.h"

#include <malloc.h>

#include <optional>

#include "absl/cleanup/cleanup.h"
#include "proto/mapping/draw.h"
#include "server/service/reply_encoding.h"
#include "server/service/reply_pipe.h"

namespace headwater::server {
namespace {

// With its header, a reply of this size passes gRPC's default limit of 4 MiB. Only a lone variate
// may make a larger one.
constexpr size_t kLargestReplyBytes = size_t{3} << 20;
// The monitor reads values in pieces that are still in the second-level cache.
constexpr size_t kObservedBytes = size_t{256} << 10;
constexpr size_t kPlainCopies = 4;
constexpr int kPiecesUnchecked = 4;
// More than the usual table, which most calls share.
constexpr size_t kUncountedTableBytes = size_t{128} << 10;

// glibc keeps the pages of dropped tables in each thread's arena, far past the cache's limit.
void TrimHeapAsTablesTurnOver(size_t new_bytes) {
  constexpr size_t kBytesBetweenTrims = size_t{16} << 20;
  static std::atomic<size_t> built = 0;
  const size_t before = built.fetch_add(new_bytes, std::memory_order_relaxed);
  if (before % kBytesBetweenTrims + new_bytes >= kBytesBetweenTrims) malloc_trim(0);
}

absl::Status Abandoned(const grpc::ServerContext& context) {
  if (context.deadline() <= std::chrono::system_clock::now()) {
    return absl::DeadlineExceededError("the call's deadline has passed");
  }
  return absl::CancelledError("the call was cancelled");
}

}  // namespace

DrawHandler::DrawHandler(Gate& gate, CursorHandler& cursors, Monitor& monitor, Metrics& metrics,
                         Options options)
    : gate_(gate),
      cursors_(cursors),
      monitor_(monitor),
      metrics_(metrics),
      largest_loan_(options.reply_bytes / 8),
      largest_variate_(options.reply_bytes - largest_loan_),
      memory_(options.reply_bytes),
      caches_(options.table_bytes, TrimHeapAsTablesTurnOver) {}

absl::StatusOr<grpc::ByteBuffer> DrawHandler::DrawOnce(const Caller& caller,
                                                       const StreamPtr& stream,
                                                       const v1::DrawRequest& request) {
  HW_ASSIGN_OR_RETURN(Job job, Plan(caller, stream, request));
  HW_ASSIGN_OR_RETURN(const grpc::Slice room, RoomForAll(job));
  return MakeReply(job, room);
}

absl::StatusOr<grpc::ByteBuffer> DrawHandler::DrawNext(const Caller& caller,
                                                       const StreamPtr& stream,
                                                       const v1::DrawNextRequest& request) {
  const v1::DrawRequest& wanted = request.draw();
  if (wanted.position() != 0 || wanted.first_variate() != 0) {
    return core::Invalid("draw.position", "must be 0, as must first_variate: the cursor gives it");
  }
  HW_ASSIGN_OR_RETURN(Job job, Plan(caller, stream, wanted, core::Draw::PlanUnplaced));
  // All that could refuse the draw comes before the move.
  HW_ASSIGN_OR_RETURN(const grpc::Slice room,
                      request.reserve_only() ? grpc::Slice() : RoomForAll(job));
  HW_ASSIGN_OR_RETURN(const v1::HealthStatus health, monitor_.Admit(*stream));

  HW_ASSIGN_OR_RETURN(job.also_said, cursors_.Place(*stream, request, job.draw));
  if (!request.reserve_only()) return MakeReply(job, room);
  return EncodeReply(HeaderOf(job, job.draw.remaining(), health), room, false);
}

absl::Status DrawHandler::DrawStream(const Caller& caller, const StreamPtr& stream,
                                     const v1::DrawRequest& request,
                                     grpc::ServerWriter<grpc::ByteBuffer>& writer) {
  HW_ASSIGN_OR_RETURN(Job job, Plan(caller, stream, request));
  const auto make_part = [&]() -> absl::StatusOr<ReplyPipe::Part> {
    const size_t bytes = job.draw.NextPartBytes(memory_.PartBytes());
    HW_ASSIGN_OR_RETURN(const grpc::Slice room, RoomFor(job, bytes));
    HW_ASSIGN_OR_RETURN(const grpc::ByteBuffer reply, MakeReply(job, room));
    return ReplyPipe::Part{reply, job.draw.remaining().variates == 0, memory_.PartsAhead()};
  };
  // With a draw on every core, more threads would only take turns.
  const bool cores_to_spare = ++streaming_ < std::thread::hardware_concurrency();
  const absl::Cleanup count_out = [this] { --streaming_; };
  const bool is_huge =
      job.draw.sampler().is_huge();  // Then one at a time is all there is room for.
  std::optional<ReplyPipe> pipe;
  for (bool last = false; !last;) {
    HW_RETURN_IF_ERROR(gate_.CheckOpen());
    HW_ASSIGN_OR_RETURN(const ReplyPipe::Part part, pipe ? pipe->Next() : make_part());
    last = part.last;
    if (!last && !pipe && cores_to_spare && !is_huge) pipe.emplace(make_part);
    // This waits for a slow reader.
    if (!writer.Write(part.reply)) return Abandoned(caller.context);
  }
  return absl::OkStatus();
}

absl::StatusOr<DrawHandler::Job> DrawHandler::Plan(const Caller& caller, const StreamPtr& stream,
                                                   const v1::DrawRequest& request,
                                                   Planner planner) {
  HW_ASSIGN_OR_RETURN(const core::DrawRequest plain, mapping::FromMessage(request));
  HW_ASSIGN_OR_RETURN(core::Draw draw, planner(caches_, stream->seed, stream->index, plain));
  Job job{caller, stream, std::move(draw), request.plain()};
  HW_RETURN_IF_ERROR(CheckFits(job));
  // The cache may drop a law while a stalled call still holds it.
  if (const size_t bytes = job.draw.sampler().law().MemoryBytes(); bytes > kUncountedTableBytes) {
    HW_ASSIGN_OR_RETURN(job.table_loan,
                        memory_.Take(job.caller.peer, 1, std::min(bytes, largest_loan_)));
  }
  return job;
}

absl::Status DrawHandler::CheckFits(const Job& job) const {
  const core::Sampler& sampler = job.draw.sampler();
  if (!sampler.is_huge()) return absl::OkStatus();
  const std::string remedy =
      absl::StrCat("A client that computes in process (compute=local, or ", "draw --local) takes ",
                   core::kMaxShuffleWidth, ", away from a cursor");
  if (sampler.width() > core::kMaxServedWidth) {
    return core::Invalid("distribution", "a served variate may have ", core::kMaxServedWidth,
                         " values at most; got ", sampler.width(), ". ", remedy);
  }
  const size_t bytes =
      sampler.variate_bytes() * (job.plain ? 1 + kPlainCopies : 1) + sampler.ScratchBytes();
  if (bytes <= largest_variate_) return absl::OkStatus();
  return core::Invalid("distribution", "a variate of ", sampler.width(), " values needs ",
                       (bytes >> 20) + 1, " MiB, and this server allows one ",
                       largest_variate_ >> 20, " (7/8 of --reply-memory). ", remedy);
}

absl::StatusOr<grpc::Slice> DrawHandler::RoomFor(Job& job, size_t bytes) {
  const core::Sampler& sampler = job.draw.sampler();
  if (sampler.is_huge() && bytes != 0) {
    // Under a name of its own, or the caller's share might never hold both this and the room.
    HW_ASSIGN_OR_RETURN(job.scratch_loan,
                        memory_.Take(job.caller.peer + " scratch", 1, sampler.ScratchBytes()));
  }
  return memory_.Take(job.caller.peer, bytes, job.plain ? kPlainCopies * bytes : 0);
}

absl::StatusOr<grpc::Slice> DrawHandler::RoomForAll(Job& job) {
  const core::Sampler& sampler = job.draw.sampler();
  const size_t sent_bytes = job.plain ? sampler.width() * sizeof(double) : sampler.variate_bytes();
  const uint64_t variates = job.draw.remaining().variates;
  if (const size_t most = std::max<size_t>(kLargestReplyBytes / sent_bytes, 1); variates > most) {
    return core::Invalid("count", "must be from 0 to ", most,
                         " variates, which fill one reply of 3 MiB; got ", variates,
                         ". Use DrawStream, or split the range");
  }
  return RoomFor(job, variates * sampler.variate_bytes());
}

absl::StatusOr<grpc::ByteBuffer> DrawHandler::MakeReply(Job& job, const grpc::Slice& room) {
  HW_ASSIGN_OR_RETURN(const v1::HealthStatus health, monitor_.Admit(*job.stream));
  core::Range range{.first = job.draw.remaining().first};
  range.next_position = job.draw.remaining().next_position;
  // The slice is ours alone until it is encoded.
  std::span<std::byte> unfilled =
      std::as_writable_bytes(std::span(const_cast<uint8_t*>(room.begin()), room.size()));
  for (int pieces = 0; !unfilled.empty();) {
    // Asking polls the connection, so it is done only in a reply that takes long to make.
    if (pieces++ >= kPiecesUnchecked && job.caller.context.IsCancelled())
      return Abandoned(job.caller.context);
    const auto values =
        unfilled.first(job.draw.NextPartBytes(std::min(unfilled.size(), kObservedBytes)));
    HW_ASSIGN_OR_RETURN(const core::Range part, job.draw.Fill(values));
    HW_RETURN_IF_ERROR(monitor_.ObservePart(job.stream, job.draw, part, values));
    range.variates += part.variates;
    range.next_position = part.next_position;
    unfilled = unfilled.subspan(values.size());
  }
  job.scratch_loan = {};
  metrics_.ValuesServed(range.variates * job.draw.sampler().width(), room.size());
  return EncodeReply(HeaderOf(job, range, health), room, job.plain);
}

v1::DrawResponse DrawHandler::HeaderOf(const Job& job, const core::Range& range,
                                       v1::HealthStatus health) {
  v1::DrawResponse header = mapping::Describe(job.draw, range);
  header.MergeFrom(job.also_said);
  header.set_health(health);
  if (health == v1::HEALTH_STATUS_FAILED) header.add_warnings(FailureWarning(*job.stream));
  return header;
}

}  // namespace headwater::server
