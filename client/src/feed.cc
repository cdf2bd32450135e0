#include "client/src/feed.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

namespace headwater::internal {
namespace {

constexpr uint64_t kMostStreamedAhead = uint64_t{1} << 28;

}  // namespace

Feed::Feed(std::shared_ptr<Transport> transport, DescriptorPtr stream, v1::DrawRequest request,
           int threads)
    : transport_(std::move(transport)),
      stream_(std::move(stream)),
      request_(std::move(request)),
      distribution_bytes_(request_.distribution().SerializeAsString()),
      threads_(threads),
      start_(request_.position()),
      end_(EndOf(*stream_)),
      fetched_to_(start_) {}

bool Feed::Serves(const v1::Distribution& distribution, v1::DataType type,
                  const FillOptions& options) const {
  return type == request_.dtype() && options.antithetic == request_.antithetic() &&
         options.threads == threads_ && distribution.SerializeAsString() == distribution_bytes_;
}

absl::Status Feed::Read(Output out) {
  const bool first = chunk_.header.positions_per_variate() == 0;
  if (first) {
    Start(out.size());
    if (absl::Status status = Receive(out.bytes()); !status.ok()) return status;
  } else if (out.size() % width() != 0) {
    return absl::InvalidArgumentError(absl::StrCat("count: must be a multiple of ", width(),
                                                   ", the number of values in one variate; got ",
                                                   out.size()));
  } else if (const uint64_t wanted = out.size() / width(); VariatesLeft(wanted) < wanted) {
    return absl::OutOfRangeError(absl::StrCat("count: must be from 0 to ", VariatesLeft(wanted),
                                              " here, where the substream ends; got ", wanted));
  }
  std::span<std::byte> room = out.bytes();
  for (chunk_.MoveInto(room); !room.empty(); chunk_.MoveInto(room)) {
    if (pending_ == nullptr) Start(room.size() / BytesPerValue(request_.dtype()));
    if (absl::Status status = Receive(room); !status.ok()) return status;
  }
  const bool reading_on = values_read_ != 0;
  values_read_ += out.size();
  if (reading_on && pending_ == nullptr) FetchAhead(out.size());
  return absl::OkStatus();
}

absl::uint128 Feed::position() const {
  return start_ + absl::uint128(values_read_ / width()) * chunk_.header.positions_per_variate();
}

uint64_t Feed::VariatesLeft(uint64_t most) const {
  const absl::uint128 left = (end_ - position()) / chunk_.header.positions_per_variate();
  return static_cast<uint64_t>(std::min<absl::uint128>(left, most));
}

void Feed::Start(uint64_t values) {
  request_.set_position(static_cast<uint64_t>(fetched_to_));
  request_.set_count(values);
  const bool small = values <= kLargestUnaryBytes / BytesPerValue(request_.dtype());
  pending_ = transport_->StartDraw(stream_, request_, {.small = small, .threads = threads_});
}

absl::Status Feed::Receive(std::span<std::byte> room) {
  absl::StatusOr<Chunk> chunk = pending_->Next(room);
  if (!chunk.ok()) return chunk.status();
  if (absl::Status status = layout_.Check(chunk->header); !status.ok()) return status;
  chunk_ = *std::move(chunk);
  fetched_to_ += absl::uint128(chunk_.header.count()) * chunk_.header.positions_per_variate();
  if (pending_->done()) pending_.reset();
  return absl::OkStatus();
}

void Feed::FetchAhead(uint64_t last_read) {
  const uint64_t one_reply = kLargestUnaryBytes / BytesPerValue(request_.dtype());
  if (width() > one_reply) return;  // It would take too much of the server's memory to waste.
  // A stream of replies is held back by flow control, so a longer one wastes no more, and each new
  // one would start with the client idle.
  const uint64_t most = last_read > one_reply ? kMostStreamedAhead : one_reply;
  const uint64_t variates = std::max(last_read, std::min(values_read_, most)) / width();
  const absl::uint128 left = (end_ - fetched_to_) / chunk_.header.positions_per_variate();
  const auto ahead = static_cast<uint64_t>(std::min<absl::uint128>(variates, left));
  if (ahead != 0) Start(ahead * width());
}

}  // namespace headwater::internal
