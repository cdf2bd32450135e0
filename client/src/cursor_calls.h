// Moves of a cursor. Each carries the client's marks, and an ID that makes its retry harmless.
#pragma once

#include "client/src/transport.h"

namespace headwater::internal {

// Takes the request's range from its substream's cursor, whatever its size, and draws it.
absl::StatusOr<std::unique_ptr<PendingDraw>> StartDrawNext(Transport& transport,
                                                           const DescriptorPtr& stream,
                                                           v1::DrawRequest request, bool small,
                                                           int threads);

// Returns the start of the range.
absl::StatusOr<uint64_t> AdvanceCursor(Transport& transport, const v1::StreamDescriptor& stream,
                                       v1::AdvanceCursorRequest request);
absl::Status ResetCursor(Transport& transport, const v1::StreamDescriptor& stream,
                         v1::ResetCursorRequest request);

}  // namespace headwater::internal
