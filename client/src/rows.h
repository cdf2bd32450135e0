// Draws with columns and keys, which travel in requests of a bounded size.
#pragma once

#include <memory>

#include "absl/numeric/int128.h"
#include "client/src/transport.h"
#include "headwater/output.h"
#include "headwater/rows.h"

namespace headwater::internal {

using KeyParts = google::protobuf::RepeatedPtrField<v1::KeyPart>;

// Refuses a wrong number of parts, and parts of unequal length.
absl::StatusOr<size_t> CountKeys(absl::Span<const KeyPart> key);

// A key that CountKeys has passed, or none.
struct CountedKey {
  absl::Span<const KeyPart> parts;
  size_t count = 0;
};

// The keys from `first` up to `end`.
void AddKeys(absl::Span<const KeyPart> key, size_t first, size_t end, KeyParts& parts);

// An upper bound on what one key adds to a request.
size_t BytesPerKey(absl::Span<const KeyPart> key);

// Takes the columns' rows and the keys of the first variates out of a request.
void DropRows(uint64_t variates, v1::DrawRequest& request);

// The request counts variates, and has no columns or key yet. They must outlive the draw.
absl::StatusOr<std::unique_ptr<PendingDraw>> StartRows(Transport& transport, DescriptorPtr stream,
                                                       v1::DrawRequest request, Columns each,
                                                       CountedKey key, int threads);

// The same into `out`, whose size and type it takes. Returns the position after the variates.
absl::StatusOr<absl::uint128> FillRows(Transport& transport, const DescriptorPtr& stream,
                                       v1::DrawRequest request, Columns each, CountedKey key,
                                       Output out, int threads);

}  // namespace headwater::internal
