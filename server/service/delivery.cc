#include "server/service/delivery.h"

#include <malloc.h>

#include <atomic>

#include "proto/mapping/draw.h"
#include "server/scheduler/checkpoints.h"
#include "server/service/reply_encoding.h"

namespace headwater::server {
namespace {

// With its header, a reply of this size passes gRPC's default limit of 4 MiB. Only a lone variate
// may make a larger one.
constexpr size_t kLargestReplyBytes = size_t{3} << 20;
// The monitor reads values in pieces that are still in the second-level cache.
constexpr size_t kObservedBytes = size_t{256} << 10;
constexpr size_t kPlainCopies = 4;
// More than the usual table, which most calls share.
constexpr size_t kUncountedTableBytes = size_t{256} << 10;
// A long list of digits grows as it is read, checked and made into a table.
constexpr size_t kGrowthOfASpec = 16;

// An interrupted part loses its generator, which costs some engines a jump.
size_t BriefReplyBytes(const core::Engine& engine) {
  return size_t{engine.traits().seek == core::Seek::kInstant ? 128U : 16U} << 10;
}

// glibc keeps the pages of dropped tables in each thread's arena, far past the cache's limit.
void TrimHeapAsTablesTurnOver(size_t new_bytes) {
  constexpr size_t kBytesBetweenTrims = size_t{16} << 20;
  static std::atomic<size_t> built = 0;
  const size_t before = built.fetch_add(new_bytes, std::memory_order_relaxed);
  if (before % kBytesBetweenTrims + new_bytes >= kBytesBetweenTrims) malloc_trim(0);
}

}  // namespace

DrawResources::DrawResources(Monitor& monitor, Metrics& metrics, UsageBook& usage, Options options)
    : monitor(monitor),
      metrics(metrics),
      usage(usage),
      largest_loan(options.reply_bytes / 8),
      largest_variate(options.reply_bytes - largest_loan),
      memory(options.reply_bytes),
      caches(options.table_bytes, TrimHeapAsTablesTurnOver) {}

absl::StatusOr<Step> Delivery::Whole() {
  HW_RETURN_IF_ERROR(Plan(core::Draw::Plan));
  if (!reply_) {
    HW_ASSIGN_OR_RETURN(const size_t bytes, BytesOfAll());
    HW_RETURN_IF_ERROR(BeginReply(bytes));
  }
  HW_ASSIGN_OR_RETURN(const grpc::ByteBuffer reply, MakeReply());
  return Step{reply};
}

absl::StatusOr<Step> Delivery::NextPart() {
  HW_RETURN_IF_ERROR(Plan(core::Draw::Plan));
  if (!reply_) HW_RETURN_IF_ERROR(BeginReply(draw_->NextPartBytes(shared_.memory.PartBytes())));
  HW_ASSIGN_OR_RETURN(const grpc::ByteBuffer reply, MakeReply());
  if (draw_->remaining().variates == 0) return Step{reply};
  // There is room for only one huge variate at a time.
  return Step{reply, Step::Then::kGoOn,
              draw_->sampler().is_huge() ? 1 : shared_.memory.PartsAhead()};
}

absl::StatusOr<Step> Delivery::AtCursor(CursorHandler& cursors,
                                        const v1::DrawNextRequest& request) {
  if (placement_) return Whole();
  if (request_.position() != 0 || request_.first_variate() != 0) {
    return core::Invalid("draw.position", "must be 0, as must first_variate: the cursor gives it");
  }
  HW_RETURN_IF_ERROR(Plan(core::Draw::PlanUnplaced));
  // All that could refuse the draw comes before the move, and no room is held in the queue for it.
  HW_ASSIGN_OR_RETURN(const size_t bytes, request.reserve_only() ? 0 : BytesOfAll());
  AboutToWait();
  if (!reply_) HW_RETURN_IF_ERROR(BeginReply(bytes));
  HW_ASSIGN_OR_RETURN(const v1::HealthStatus health, shared_.monitor.Admit(*stream_));

  HW_ASSIGN_OR_RETURN(placement_, cursors.Place(*stream_, request, *draw_));
  if (request.reserve_only()) {
    return Step{EncodeReply(HeaderOf(draw_->remaining(), health), grpc::Slice(), false)};
  }
  AllowRestart();
  return Whole();
}

absl::Status Delivery::Plan(Planner planner) {
  if (draw_) return absl::OkStatus();
  grpc::Slice spec_loan;
  if (const size_t bytes = request_.distribution().ByteSizeLong(); bytes > kUncountedTableBytes) {
    HW_ASSIGN_OR_RETURN(
        spec_loan, shared_.memory.Take(caller_.peer + " scratch", 1,
                                       std::min(kGrowthOfASpec * bytes, 4 * shared_.largest_loan)));
  }
  HW_ASSIGN_OR_RETURN(const core::DrawRequest plain, mapping::FromMessage(request_));
  HW_ASSIGN_OR_RETURN(core::Draw draw,
                      planner(shared_.caches, stream_->seed, stream_->index, plain));
  HW_RETURN_IF_ERROR(CheckFits(draw.sampler()));
  draw_.emplace(std::move(draw));
  return absl::OkStatus();
}

absl::Status Delivery::CheckFits(const core::Sampler& sampler) const {
  if (!sampler.is_huge()) return absl::OkStatus();
  const std::string remedy =
      absl::StrCat("A client that computes in process (compute=local, or ", "draw --local) takes ",
                   core::kMaxShuffleWidth, ", away from a cursor");
  if (sampler.width() > core::kMaxServedWidth) {
    return core::Invalid("distribution", "a served variate may have ", core::kMaxServedWidth,
                         " values at most; got ", sampler.width(), ". ", remedy);
  }
  const size_t bytes =
      sampler.variate_bytes() * (request_.plain() ? 1 + kPlainCopies : 1) + sampler.ScratchBytes();
  if (bytes <= shared_.largest_variate) return absl::OkStatus();
  return core::Invalid("distribution", "a variate of ", sampler.width(), " values needs ",
                       (bytes >> 20) + 1, " MiB, and this server allows one ",
                       shared_.largest_variate >> 20, " (7/8 of --reply-memory). ", remedy);
}

absl::StatusOr<size_t> Delivery::BytesOfAll() const {
  const core::Sampler& sampler = draw_->sampler();
  const size_t sent_bytes =
      request_.plain() ? sampler.width() * sizeof(double) : sampler.variate_bytes();
  const uint64_t variates = draw_->remaining().variates;
  if (const size_t most = std::max<size_t>(kLargestReplyBytes / sent_bytes, 1); variates > most) {
    return core::Invalid("count", "must be from 0 to ", most,
                         " variates, which fill one reply of 3 MiB; got ", variates,
                         ". Use DrawStream, or split the range");
  }
  return variates * sampler.variate_bytes();
}

absl::Status Delivery::BeginReply(size_t bytes) {
  const core::Sampler& sampler = draw_->sampler();
  if (bytes > BriefReplyBytes(sampler.engine())) ExpectLongWork();
  // The caches may drop a table while a stalled call still holds it. Columns add tables as they go.
  const size_t held = std::min(draw_->MemoryBytes(), shared_.largest_loan);
  if (held > std::max(kUncountedTableBytes, counted_table_bytes_)) {
    table_loan_ = {};
    HW_ASSIGN_OR_RETURN(table_loan_, shared_.memory.Take(caller_.peer, 1, held));
    counted_table_bytes_ = held;
  }
  Reply reply;
  if (sampler.is_huge() && bytes != 0) {
    // Under a name of its own, or the caller's share might never hold both this and the room.
    HW_ASSIGN_OR_RETURN(reply.scratch_loan,
                        shared_.memory.Take(caller_.peer + " scratch", 1, sampler.ScratchBytes()));
  }
  HW_ASSIGN_OR_RETURN(reply.room, shared_.memory.Take(caller_.peer, bytes,
                                                      request_.plain() ? kPlainCopies * bytes : 0));
  reply_ = std::move(reply);
  return absl::OkStatus();
}

absl::StatusOr<grpc::ByteBuffer> Delivery::MakeReply() {
  HW_ASSIGN_OR_RETURN(const v1::HealthStatus health, shared_.monitor.Admit(*stream_));
  auto& [room, scratch_loan, range, unobserved] = *reply_;
  if (range.variates == 0 && !unobserved) {
    range = draw_->remaining();
    range.variates = 0;
  }
  // The slice is ours alone until it is encoded.
  const std::span<std::byte> all =
      std::as_writable_bytes(std::span(const_cast<uint8_t*>(room.begin()), room.size()));
  const size_t variate_bytes = draw_->sampler().variate_bytes();
  while (range.variates * variate_bytes < all.size()) {
    const std::span<std::byte> rest = all.subspan(range.variates * variate_bytes);
    if (!unobserved) {
      core::Poll();
      const size_t bytes = draw_->NextPartBytes(std::min(rest.size(), kObservedBytes));
      HW_ASSIGN_OR_RETURN(unobserved, draw_->Fill(rest.first(bytes)));
    }
    HW_RETURN_IF_ERROR(shared_.monitor.ObservePart(
        stream_, *draw_, *unobserved, rest.first(unobserved->variates * variate_bytes)));
    range.variates += unobserved->variates;
    range.next_position = unobserved->next_position;
    unobserved.reset();
  }
  const core::ScopedInterruptHook counted_once(nullptr);
  shared_.metrics.ValuesServed(range.variates * draw_->sampler().width(), room.size());
  shared_.usage.Add(*stream_, *draw_, range);
  grpc::ByteBuffer encoded = EncodeReply(HeaderOf(range, health), room, request_.plain());
  reply_.reset();
  return encoded;
}

v1::DrawResponse Delivery::HeaderOf(const core::Range& range, v1::HealthStatus health) const {
  v1::DrawResponse header = mapping::Describe(*draw_, range);
  if (placement_) header.MergeFrom(*placement_);
  header.set_health(health);
  if (health == v1::HEALTH_STATUS_FAILED) header.add_warnings(FailureWarning(*stream_));
  return header;
}

}  // namespace headwater::server
