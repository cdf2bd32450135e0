#pragma once

#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "headwater/reader.h"

namespace headwater {

// One scalar variate at a time, for discrete-event loops. The values are those that the reader
// would have filled a span with.
//
//   BufferedReader<double> gaps(arrivals.Read(replication), Exponential(0.9));
//   absl::StatusOr<double> gap = gaps.Next();
template <ValueType T = double>
class BufferedReader {
 public:
  BufferedReader(Reader reader, v1::Distribution distribution, FillOptions options = {})
      : reader_(std::move(reader)), distribution_(std::move(distribution)), options_(options) {
    reader_.DropFeed();
  }

  // After an error nothing has moved, and a later call tries again.
  absl::StatusOr<T> Next() {
    if (next_ >= buffer_.size() || reader_.fork_guard_.inherited()) [[unlikely]] {
      if (absl::Status status = Refill(); !status.ok()) return status;
    }
    return buffer_[next_++];
  }

  // Of the next variate that Next gives, however much has been fetched ahead.
  absl::uint128 position() const {
    return reader_.position() - absl::uint128(buffer_.size() - next_) * positions_per_variate_;
  }

  // For Client::Restore. It holds the address, not the distribution.
  std::string Save() const { return reader_.SaveAt(position()); }

 private:
  static constexpr size_t kBufferValues = 1024;

  absl::Status Refill() {
    if (absl::Status status = reader_.CheckCanRead(); !status.ok()) return status;
    const absl::uint128 start = reader_.position();
    buffer_.resize(kBufferValues);
    const absl::StatusOr<size_t> filled = reader_.FillSome(distribution_, buffer_, options_);
    buffer_.resize(filled.value_or(0));
    next_ = 0;
    if (filled.ok()) {
      positions_per_variate_ = static_cast<uint64_t>(reader_.position() - start) / *filled;
    }
    return filled.status();
  }

  std::vector<T> buffer_;
  size_t next_ = 0;
  uint64_t positions_per_variate_ = 1;
  Reader reader_;
  v1::Distribution distribution_;
  FillOptions options_;
};

}  // namespace headwater
