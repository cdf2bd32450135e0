#include "headwater/reader.h"

#include "absl/strings/str_cat.h"
#include "client/src/feed.h"
#include "client/src/rows.h"
#include "client/src/saved_reader.h"

namespace headwater {

Reader::Reader(Stream stream, uint64_t substream, absl::uint128 position)
    : stream_(std::move(stream)), substream_(substream), position_(position) {}

Reader::Reader(Reader&& other) noexcept = default;
Reader& Reader::operator=(Reader&& other) noexcept = default;
Reader::~Reader() = default;

absl::Status Reader::CheckCanRead() const {
  if (stream_.transport_ == nullptr) {
    return absl::FailedPreconditionError("reader: it has been moved from");
  }
  if (!fork_guard_.inherited()) return absl::OkStatus();
  return absl::FailedPreconditionError(
      "reader: it was inherited across fork(), and would repeat its parent's numbers; make a "
      "reader in each worker, on a substream of its own");
}

absl::Status Reader::Fill(const v1::Distribution& distribution, Output out,
                          const FillOptions& options) {
  if (absl::Status status = CheckCanRead(); !status.ok()) return status;
  if (absl::Status status = internal::CheckThreads(options.threads); !status.ok()) return status;
  if (feed_ == nullptr || !feed_->Serves(distribution, out.type(), options)) {
    absl::StatusOr<v1::DrawRequest> request = RequestFor(distribution, out, options);
    if (!request.ok()) return request.status();
    feed_ = std::make_unique<internal::Feed>(stream_.transport_, stream_.descriptor_,
                                             *std::move(request), options.threads);
  }
  return ReadFeed(out);
}

absl::Status Reader::FillEach(const v1::Distribution& distribution, Columns each, Output out,
                              const FillOptions& options) {
  if (each.empty()) return Fill(distribution, out, options);
  if (absl::Status status = CheckCanRead(); !status.ok()) return status;
  const absl::StatusOr<v1::DrawRequest> request = RequestFor(distribution, out, options);
  if (!request.ok()) return request.status();
  DropFeed();
  const absl::StatusOr<absl::uint128> next = internal::FillRows(
      *stream_.transport_, stream_.descriptor_, *request, each, {}, out, options.threads);
  if (next.ok()) position_ = *next;
  return next.status();
}

absl::StatusOr<v1::DrawRequest> Reader::RequestFor(const v1::Distribution& distribution, Output out,
                                                   const FillOptions& options) const {
  if (position_ > UINT64_MAX) {
    return absl::OutOfRangeError("position: all 2^64 positions of the substream have been read");
  }
  return stream_.RequestFor(distribution, out,
                            {.substream = substream_,
                             .position = static_cast<uint64_t>(position_),
                             .antithetic = options.antithetic});
}

absl::Status Reader::ReadFeed(Output out) {
  // An error or an exception drops it.
  std::unique_ptr<internal::Feed> feed = std::move(feed_);
  absl::Status status = feed->Read(out);
  if (status.ok()) {
    position_ = feed->position();
    feed_ = std::move(feed);
  }
  return status;
}

absl::StatusOr<size_t> Reader::FillSome(const v1::Distribution& distribution, Output room,
                                        const FillOptions& options) {
  // An empty read learns the cost, so that the last variates of a substream can be had too.
  if (feed_ == nullptr) {
    absl::Status status = Fill(distribution, room.First(0), options);
    if (!status.ok()) return status;
  }
  if (feed_->width() != 1) {
    return absl::InvalidArgumentError(
        absl::StrCat("distribution: a buffered reader takes one value a variate, and this has ",
                     feed_->width(), "; use Reader::Fill"));
  }
  const size_t count = std::max<size_t>(feed_->VariatesLeft(room.size()), 1);
  if (absl::Status status = ReadFeed(room.First(count)); !status.ok()) return status;
  return count;
}

void Reader::DropFeed() { feed_.reset(); }

absl::Status Reader::Skip(const v1::Distribution& distribution, uint64_t variates) {
  if (absl::Status status = CheckCanRead(); !status.ok()) return status;
  const absl::StatusOr<Layout> layout = stream_.LayoutOf(distribution);
  if (!layout.ok()) return layout.status();
  const absl::uint128 end = internal::EndOf(stream_.descriptor());
  const absl::uint128 left = (end - std::min(position_, end)) / layout->positions_per_variate;
  if (variates > left) {
    return absl::OutOfRangeError(absl::StrCat("variates: must be from 0 to ",
                                              static_cast<uint64_t>(left),
                                              " here, where the substream ends; got ", variates));
  }
  position_ += absl::uint128(variates) * layout->positions_per_variate;
  DropFeed();
  return absl::OkStatus();
}

std::string Reader::SaveAt(absl::uint128 position) const {
  const v1::StreamDescriptor& descriptor = stream_.descriptor();
  return internal::SavedReader{descriptor.stream(), descriptor.fingerprint(), substream_, position}
      .ToString();
}

}  // namespace headwater
