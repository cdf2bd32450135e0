#pragma once

#include <memory>
#include <string>

#include "absl/numeric/int128.h"
#include "client/src/transport.h"
#include "headwater/reader.h"

namespace headwater::internal {

// A substream's number of positions.
inline absl::uint128 EndOf(const v1::StreamDescriptor& stream) {
  return absl::uint128(stream.capacity().last_position()) + 1;
}

// Consecutive variates of one distribution. From the second read on it keeps one call ahead, at
// most as large as all that has been read so far, so a short use wastes little. After an error it
// must be dropped.
class Feed {
 public:
  // `request` gives all but the count.
  Feed(std::shared_ptr<Transport> transport, DescriptorPtr stream, v1::DrawRequest request,
       int threads);

  bool Serves(const v1::Distribution& distribution, v1::DataType type,
              const FillOptions& options) const;

  absl::Status Read(Output out);

  // Known after the first read, which may be empty.
  uint64_t width() const { return ValuesPerVariate(chunk_.header); }
  uint64_t VariatesLeft(uint64_t most) const;
  absl::uint128 position() const;

 private:
  void Start(uint64_t values);
  absl::Status Receive(std::span<std::byte> room);
  void FetchAhead(uint64_t last_read);

  std::shared_ptr<Transport> transport_;
  DescriptorPtr stream_;
  v1::DrawRequest request_;
  const std::string distribution_bytes_;
  const int threads_;
  const absl::uint128 start_;
  const absl::uint128 end_;
  absl::uint128 fetched_to_;
  uint64_t values_read_ = 0;
  SameLayout layout_;
  Chunk chunk_;
  std::unique_ptr<PendingDraw> pending_;
};

}  // namespace headwater::internal
