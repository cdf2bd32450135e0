#include "headwater/stream.h"

#include <optional>

#include "client/src/cursor_calls.h"
#include "client/src/rows.h"
#include "headwater/reader.h"

namespace headwater {
namespace {

// Returns the position of the first variate.
absl::StatusOr<uint64_t> ReceiveAll(internal::PendingDraw& draw, Output out) {
  std::span<std::byte> room = out.bytes();
  std::optional<uint64_t> first;
  while (!draw.done()) {
    absl::StatusOr<internal::Chunk> chunk = draw.Next(room);
    if (!chunk.ok()) return chunk.status();
    if (!first) first = chunk->header.position();
    chunk->MoveInto(room);
  }
  return first.value();
}

bool FitsOneReply(Output out) { return out.bytes().size() <= internal::kLargestUnaryBytes; }

absl::StatusOr<std::unique_ptr<internal::PendingDraw>> StartParts(
    internal::Transport& transport, const internal::DescriptorPtr& stream, v1::DrawRequest request,
    const PartOptions& options) {
  if (options.each.empty() && options.key.empty()) {
    if (options.at_cursor)
      return internal::StartDrawNext(transport, stream, std::move(request), false, options.threads);
    if (absl::Status status = internal::CheckThreads(options.threads); !status.ok()) return status;
    return transport.StartDraw(stream, std::move(request), {.threads = options.threads});
  }
  if (options.at_cursor || request.count_in_values()) {
    return absl::InvalidArgumentError("each, key: cannot go with a cursor or with count_in_values");
  }
  const absl::StatusOr<size_t> keys =
      options.key.empty() ? size_t{0} : internal::CountKeys(options.key);
  if (!keys.ok()) return keys.status();
  return internal::StartRows(transport, stream, std::move(request), options.each,
                             {options.key, *keys}, options.threads);
}

}  // namespace

Stream::Stream(std::shared_ptr<internal::Transport> transport, v1::StreamDescriptor descriptor)
    : transport_(std::move(transport)),
      descriptor_(std::make_shared<const v1::StreamDescriptor>(std::move(descriptor))) {}

v1::DrawRequest Stream::RequestFor(const v1::Distribution& distribution, Output out,
                                   const DrawOptions& options) const {
  auto request = Addressed<v1::DrawRequest>();
  request.set_substream(options.substream);
  request.set_position(options.position);
  request.set_first_variate(options.first_variate);
  request.set_count(out.size());
  request.set_count_in_values(true);
  *request.mutable_distribution() = distribution;
  request.set_dtype(out.type());
  request.set_antithetic(options.antithetic);
  return request;
}

absl::Status Stream::Fill(const v1::Distribution& distribution, Output out,
                          const DrawOptions& options) const {
  if (absl::Status status = internal::CheckThreads(options.threads); !status.ok()) return status;
  const auto draw = transport_->StartDraw(descriptor_, RequestFor(distribution, out, options),
                                          {.small = FitsOneReply(out), .threads = options.threads});
  return ReceiveAll(*draw, out).status();
}

absl::Status Stream::FillEach(const v1::Distribution& distribution, Columns each, Output out,
                              const DrawOptions& options) const {
  if (each.empty()) return Fill(distribution, out, options);
  return internal::FillRows(*transport_, descriptor_, RequestFor(distribution, out, options), each,
                            {}, out, options.threads)
      .status();
}

absl::Status Stream::ForEachPart(v1::DrawRequest request,
                                 absl::FunctionRef<absl::Status(const DrawPart&)> take,
                                 const PartOptions& options) const {
  request.MergeFrom(Addressed<v1::DrawRequest>());
  const auto draw = StartParts(*transport_, descriptor_, std::move(request), options);
  if (!draw.ok()) return draw.status();
  while (!(*draw)->done()) {
    const absl::StatusOr<internal::Chunk> chunk = (*draw)->Next({});
    if (!chunk.ok()) return chunk.status();
    if (absl::Status status = take({chunk->header, chunk->parts}); !status.ok()) return status;
  }
  return absl::OkStatus();
}

Reader Stream::Read(uint64_t substream, uint64_t position) const {
  return {*this, substream, position};
}

absl::StatusOr<uint64_t> Stream::Claim(const std::string& worker) const {
  const auto check = [this](const internal::MarkList& marks) {
    auto nowhere = Addressed<v1::AdvanceCursorRequest>();
    *nowhere.mutable_marks() = marks;
    v1::AdvanceCursorResponse unused;
    return transport_->Call("StreamService/AdvanceCursor", nowhere, unused);
  };
  if (absl::Status status = transport_->marks().CheckAddresses(*descriptor_, check); !status.ok()) {
    return status;
  }
  auto request = Addressed<v1::ClaimRequest>();
  request.set_worker(worker);
  v1::ClaimResponse response;
  absl::Status status = transport_->Call("StreamService/Claim", request, response);
  if (!status.ok()) return status;
  status = transport_->marks().NoteClaim(*descriptor_, worker, response.claim().substream());
  if (!status.ok()) return status;
  if (response.claim().displaced()) {
    transport_->Warn("worker " + worker + " hashes to a taken substream of " + request.stream() +
                     " and has the next free one; keep the ledger or an export to get it again");
  }
  return response.claim().substream();
}

absl::StatusOr<Layout> Stream::LayoutOf(const v1::Distribution& distribution) const {
  auto request = Addressed<v1::DrawRequest>();
  *request.mutable_distribution() = distribution;
  const absl::StatusOr<v1::DrawResponse> header =
      internal::Probe(*transport_, descriptor_, request);
  if (!header.ok()) return header.status();
  return Layout{.dtype = header->dtype(),
                .shape = {header->shape().begin(), header->shape().end()},
                .values_per_variate = internal::ValuesPerVariate(*header),
                .positions_per_variate = header->positions_per_variate()};
}

absl::StatusOr<uint64_t> Stream::FillNext(const v1::Distribution& distribution, Output out,
                                          const NextOptions& options) const {
  const DrawOptions at{.substream = options.substream, .antithetic = options.antithetic};
  const auto draw =
      internal::StartDrawNext(*transport_, descriptor_, RequestFor(distribution, out, at),
                              FitsOneReply(out), options.threads);
  if (!draw.ok()) return draw.status();
  return ReceiveAll(**draw, out);
}

absl::StatusOr<uint64_t> Stream::AdvanceCursor(uint64_t positions,
                                               const CursorOptions& options) const {
  auto request = AtCursor<v1::AdvanceCursorRequest>(options);
  request.set_positions(positions);
  return internal::AdvanceCursor(*transport_, *descriptor_, std::move(request));
}

absl::Status Stream::ResetCursor(uint64_t position, const CursorOptions& options) const {
  auto request = AtCursor<v1::ResetCursorRequest>(options);
  request.set_position(position);
  return internal::ResetCursor(*transport_, *descriptor_, std::move(request));
}

absl::StatusOr<v1::Cursor> Stream::GetCursor(const CursorOptions& options) const {
  auto request = AtCursor<v1::GetCursorRequest>(options);
  v1::GetCursorResponse response;
  absl::Status status = transport_->Call("StreamService/GetCursor", request, response);
  if (!status.ok()) return status;
  return response.cursor();
}

}  // namespace headwater
