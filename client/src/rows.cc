#include "client/src/rows.h"

#include <algorithm>
#include <deque>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"

namespace headwater::internal {
namespace {

// A call is kept to about a second's work, since a row may take a millisecond to check.
constexpr uint64_t kFirstCallRows = 4096;
constexpr size_t kCallsInFlight = 2;
// With the rest of the request, under the 1 MiB that nginx takes by default.
constexpr size_t kCallBytes = size_t{15} << 16;

class SplitDraw final : public PendingDraw {
 public:
  SplitDraw(Transport& transport, DescriptorPtr stream, v1::DrawRequest whole, Columns each,
            absl::Span<const KeyPart> key)
      : transport_(transport),
        stream_(std::move(stream)),
        whole_(std::move(whole)),
        each_(each),
        key_(key),
        per_key_(std::max<uint64_t>(whole_.variates_per_key(), 1)) {
    size_t row_bytes = BytesPerKey(key) / per_key_;
    for (const Column& column : each) row_bytes += column.width() * sizeof(double);
    most_rows_ = std::max<size_t>(kCallBytes / std::max<size_t>(row_bytes, 8), 1);
    StartCall();
  }

  bool done() const override { return calls_.empty() && asked_ == whole_.count(); }

  absl::StatusOr<Chunk> Next(std::span<std::byte> room) override {
    while (calls_.size() < kCallsInFlight && asked_ < whole_.count()) StartCall();
    absl::StatusOr<Chunk> chunk = calls_.front()->Next(room);
    if (!chunk.ok()) return chunk;
    // A call's rows are checked only against its own first.
    if (const absl::Status same = layout_.Check(chunk->header); !same.ok()) {
      if (each_.empty()) return same;
      return absl::InvalidArgumentError(absl::StrCat(
          "each: a column may not change a variate's cost, type or shape (index ", received_, ")"));
    }
    received_ += chunk->header.count();
    if (calls_.front()->done()) calls_.pop_front();
    return chunk;
  }

 private:
  void StartCall() {
    const double seconds = absl::ToDoubleSeconds(absl::Now() - start_) + 1e-6;
    const auto each_second = static_cast<uint64_t>(static_cast<double>(received_) / seconds);
    const uint64_t rows =
        std::min({std::max(each_second, kFirstCallRows), most_rows_, whole_.count() - asked_});
    v1::DrawRequest call = whole_;
    call.set_count(rows);
    call.set_first_row(asked_);
    for (const Column& column : each_) {
      const size_t row_bytes = column.width() * sizeof(double);
      v1::Column& part = *call.add_columns();
      part.set_parameter(column.parameter());
      part.set_dtype(column.whole() ? v1::DATA_TYPE_INT64 : v1::DATA_TYPE_FLOAT64);
      part.set_width(column.width());
      part.set_data(column.bytes().data() + asked_ * row_bytes, rows * row_bytes);
    }
    if (key_.empty()) {
      call.set_first_variate(whole_.first_variate() + asked_);
    } else {
      AddKeys(key_, asked_ / per_key_, (asked_ + rows + per_key_ - 1) / per_key_,
              *call.mutable_key());
    }
    calls_.push_back(transport_.StartDraw(stream_, std::move(call), {}));
    asked_ += rows;
  }

  Transport& transport_;
  const DescriptorPtr stream_;
  const v1::DrawRequest whole_;
  const Columns each_;
  const absl::Span<const KeyPart> key_;
  const uint64_t per_key_;
  const absl::Time start_ = absl::Now();
  SameLayout layout_;
  uint64_t most_rows_ = 1;
  uint64_t asked_ = 0;
  uint64_t received_ = 0;
  std::deque<std::unique_ptr<PendingDraw>> calls_;
};

absl::Status WrongSize(absl::string_view wanted, size_t values) {
  return absl::InvalidArgumentError(
      absl::StrCat("out: must hold ", wanted, "; got ", values, " values"));
}

// With no column to give the count.
absl::StatusOr<uint64_t> VariatesIn(Output out, size_t keys, Transport& transport,
                                    const DescriptorPtr& stream, const v1::DrawRequest& request) {
  if (out.size() == keys) return keys;  // So it is a scalar, or the reply will show otherwise.
  const absl::StatusOr<v1::DrawResponse> header = Probe(transport, stream, request);
  if (!header.ok()) return header.status();
  return (out.size() + ValuesPerVariate(*header) - 1) / ValuesPerVariate(*header);
}

}  // namespace

absl::StatusOr<std::unique_ptr<PendingDraw>> StartRows(Transport& transport, DescriptorPtr stream,
                                                       v1::DrawRequest request, Columns each,
                                                       CountedKey key, int threads) {
  if (absl::Status status = CheckThreads(threads); !status.ok()) return status;
  const uint64_t count = request.count();
  for (const Column& column : each) {
    if (column.width() == 0 ||
        column.bytes().size() != absl::uint128(count) * column.width() * sizeof(double)) {
      return absl::InvalidArgumentError(
          absl::StrCat("each: column '", column.parameter(), "' must have ", count,
                       " rows, one for each variate; got ", column.rows()));
    }
  }
  if (request.first_variate() > UINT64_MAX - count) {
    return absl::OutOfRangeError(
        "first_variate: must leave room in the substream for the variates");
  }
  if (!key.parts.empty()) {
    if (key.count == 0 ? count != 0 : count % key.count != 0) {
      return absl::InvalidArgumentError(absl::StrCat("count: must be a multiple of ", key.count,
                                                     ", the number of keys; got ", count));
    }
    request.set_variates_per_key(key.count == 0 ? 1 : count / key.count);
  }
  if (!transport.draws_remotely()) {
    return transport.StartDraw(stream, std::move(request),
                               {.threads = threads, .each = each, .key = key.parts});
  }
  return std::make_unique<SplitDraw>(transport, std::move(stream), std::move(request), each,
                                     key.parts);
}

absl::StatusOr<absl::uint128> FillRows(Transport& transport, const DescriptorPtr& stream,
                                       v1::DrawRequest request, Columns each, CountedKey key,
                                       Output out, int threads) {
  request.set_count_in_values(false);
  const absl::StatusOr<uint64_t> variates =
      each.empty() ? VariatesIn(out, key.count, transport, stream, request) : each[0].rows();
  if (!variates.ok()) return variates.status();
  request.set_count(*variates);
  absl::uint128 next = request.position();
  const auto draw = StartRows(transport, stream, std::move(request), each, key, threads);
  if (!draw.ok()) return draw.status();
  for (std::span<std::byte> room = out.bytes(); !(*draw)->done();) {
    absl::StatusOr<Chunk> chunk = (*draw)->Next(room);
    if (!chunk.ok()) return chunk.status();
    const v1::DrawResponse& header = chunk->header;
    if (*variates * ValuesPerVariate(header) != out.size()) {
      return WrongSize(
          absl::StrCat(*variates, " variates of ", ValuesPerVariate(header), " values"),
          out.size());
    }
    chunk->MoveInto(room);
    if (*variates != 0) {
      next = absl::MakeUint128(header.exhausted() ? 1 : 0, header.next_position());
    }
  }
  return next;
}

}  // namespace headwater::internal
