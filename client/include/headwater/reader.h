#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "absl/numeric/int128.h"
#include "absl/status/status.h"
#include "headwater/internal/fork_guard.h"
#include "headwater/stream.h"

namespace headwater {

template <ValueType T>
class BufferedReader;
namespace internal {
class Feed;
}

struct FillOptions {
  bool antithetic = false;
  int threads = 1;  // As in DrawOptions.
};

// Reads a substream in order, with any mix of distributions, and never uses a uniform twice.
// While the distribution stays the same it fetches ahead, which changes no value.
//
// For one thread at a time. It cannot be copied, and refuses to work in a forked child, since both
// would repeat numbers; to repeat them on purpose, use Save or Stream::Read.
class Reader {
 public:
  Reader(Reader&& other) noexcept;
  Reader& operator=(Reader&& other) noexcept;
  ~Reader();

  // Fills `out`, of any size. After an error the position is as it was, and `out` is unspecified.
  absl::Status Fill(const v1::Distribution& distribution, Output out,
                    const FillOptions& options = {});

  // The same with parameters from columns: what a Fill for each row in turn would give.
  absl::Status FillEach(const v1::Distribution& distribution, Columns each, Output out,
                        const FillOptions& options = {});

  // Moves on as if this many variates had been read.
  absl::Status Skip(const v1::Distribution& distribution, uint64_t variates);

  const Stream& stream() const { return stream_; }
  uint64_t substream() const { return substream_; }
  // Of the next variate; 2^64 once the very last position has been read.
  absl::uint128 position() const { return position_; }

  // One line of text for Client::Restore, in this or any later release.
  std::string Save() const { return SaveAt(position_); }

 private:
  friend class Client;
  friend class Stream;
  template <ValueType T>
  friend class BufferedReader;

  Reader(Stream stream, uint64_t substream, absl::uint128 position);

  absl::Status CheckCanRead() const;
  std::string SaveAt(absl::uint128 position) const;

  absl::StatusOr<v1::DrawRequest> RequestFor(const v1::Distribution& distribution, Output out,
                                             const FillOptions& options) const;
  absl::Status ReadFeed(Output out);
  void DropFeed();

  // Fills the front of `room` with at least one scalar variate, and returns how many. The
  // distribution must stay the same from one DropFeed to the next.
  absl::StatusOr<size_t> FillSome(const v1::Distribution& distribution, Output room,
                                  const FillOptions& options);

  Stream stream_;
  uint64_t substream_;
  absl::uint128 position_;
  internal::ForkGuard fork_guard_;
  std::unique_ptr<internal::Feed> feed_;
};

}  // namespace headwater
