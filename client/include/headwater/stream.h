#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "headwater/output.h"
#include "headwater/rows.h"
#include "headwater/v1/distribution.pb.h"
#include "headwater/v1/resources.pb.h"

namespace headwater {

class KeyedReader;
class Reader;
namespace internal {
class Transport;
}

// Where a draw starts, and whether it uses 1 - u for each uniform u.
struct DrawOptions {
  uint64_t substream = 0;
  uint64_t position = 0;
  // Variates to skip after `position`: how workers split rows or paths between them.
  uint64_t first_variate = 0;
  bool antithetic = false;
  // The most threads that may make a large draw in this process, from 1 to 1024. No value or error
  // depends on it, and a served draw has no use for it.
  int threads = 1;
};

struct CursorOptions {
  uint64_t substream = 0;
};

struct NextOptions {
  uint64_t substream = 0;
  bool antithetic = false;
  int threads = 1;  // As in DrawOptions.
};

// What one variate of a distribution is on a given stream.
struct Layout {
  v1::DataType dtype = v1::DATA_TYPE_UNSPECIFIED;
  std::vector<uint32_t> shape;  // Empty for a scalar.
  uint64_t values_per_variate = 1;
  uint64_t positions_per_variate = 1;
};

// Consecutive variates where they arrived, until the call that receives them returns.
struct DrawPart {
  const v1::DrawResponse& header;  // Their position, count, type and shape.
  // The values, little-endian, in pieces that may end within a value.
  std::span<const std::span<const std::byte>> bytes;
};

struct PartOptions {
  // Take the range from the substream's cursor, as FillNext does.
  bool at_cursor = false;
  // Not at the cursor. With a key, each has an equal share of the count, which is of variates.
  Columns each = {};
  absl::Span<const KeyPart> key = {};
  int threads = 1;  // As in DrawOptions.
};

// A stream that has been checked out. It has no position of its own, so it is cheap to copy and
// safe to share between threads.
class Stream {
 public:
  const v1::StreamDescriptor& descriptor() const { return *descriptor_; }

  // Fills `out`, of any size, with the variates at an address: the same ones every time.
  absl::Status Fill(const v1::Distribution& distribution, Output out,
                    const DrawOptions& options = {}) const;

  // The same with parameters from columns: variate i is what Fill would give there for row i.
  absl::Status FillEach(const v1::Distribution& distribution, Columns each, Output out,
                        const DrawOptions& options = {}) const;

  // Hands over any number of variates in little memory, in one part or more, until `take` returns
  // an error. The request needs no stream or fingerprint.
  absl::Status ForEachPart(v1::DrawRequest request,
                           absl::FunctionRef<absl::Status(const DrawPart&)> take,
                           const PartOptions& options = {}) const;

  // A reader that keeps its own position.
  Reader Read(uint64_t substream = 0, uint64_t position = 0) const;

  // A reader for keys, in one replication. The same keys start again with the same uniforms.
  KeyedReader At(Key key, uint64_t substream) const;
  absl::StatusOr<std::vector<KeyAddress>> AddressOf(const Key& key, uint64_t substream) const;

  // A substream that no other key has. The same key gets the same one again.
  absl::StatusOr<uint64_t> Claim(const std::string& worker) const;

  absl::StatusOr<Layout> LayoutOf(const v1::Distribution& distribution) const;

  // The server's cursor gives each caller a range of its own. These return where that range starts,
  // by which it can be drawn again. A move is FAILED_PRECONDITION if the cursor is held, or if the
  // ledger lacks this client's last move of it; it may be tried again after an operator's release.
  absl::StatusOr<uint64_t> FillNext(const v1::Distribution& distribution, Output out,
                                    const NextOptions& options = {}) const;
  absl::StatusOr<uint64_t> AdvanceCursor(uint64_t positions,
                                         const CursorOptions& options = {}) const;

  absl::Status ResetCursor(uint64_t position = 0, const CursorOptions& options = {}) const;
  absl::StatusOr<v1::Cursor> GetCursor(const CursorOptions& options = {}) const;

 private:
  friend class Client;
  friend class KeyedReader;
  friend class Reader;

  Stream(std::shared_ptr<internal::Transport> transport, v1::StreamDescriptor descriptor);

  template <typename Request>
  Request Addressed() const {
    Request request;
    request.set_stream(descriptor_->stream());
    request.set_fingerprint(descriptor_->fingerprint());
    return request;
  }
  template <typename Request>
  Request AtCursor(const CursorOptions& options) const {
    auto request = Addressed<Request>();
    request.set_substream(options.substream);
    request.set_record_id(descriptor_->record_id());
    return request;
  }
  v1::DrawRequest RequestFor(const v1::Distribution& distribution, Output out,
                             const DrawOptions& options) const;

  std::shared_ptr<internal::Transport> transport_;
  std::shared_ptr<const v1::StreamDescriptor> descriptor_;
};

}  // namespace headwater
