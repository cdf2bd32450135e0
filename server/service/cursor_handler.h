#pragma once

#include <cstdint>

#include "core/drawing/draw.h"
#include "headwater/v1/stream_service.pb.h"
#include "server/ledger/ledger.h"
#include "server/registry/stream.h"

namespace headwater::server {

// Reads and moves cursors, for a caller that may. Each of these waits for the ledger.
class CursorHandler {
 public:
  CursorHandler(Ledger& ledger, const LedgerLimits& limits) : ledger_(ledger), limits_(limits) {}

  // Moves the cursor past a draw that has no position yet, and puts the draw where the cursor was.
  // Returns the fields that its reply must carry besides the draw's own.
  absl::StatusOr<v1::DrawResponse> Place(const Stream& stream, const v1::DrawNextRequest& request,
                                         core::Draw& draw);
  absl::StatusOr<v1::AdvanceCursorResponse> Advance(const Stream& stream,
                                                    const v1::AdvanceCursorRequest& request);
  absl::StatusOr<v1::ResetCursorResponse> Reset(const Stream& stream,
                                                const v1::ResetCursorRequest& request);
  absl::StatusOr<v1::GetCursorResponse> Get(const Stream& stream,
                                            const v1::GetCursorRequest& request);

 private:
  // `asked` tells a repeat of the request from another with the same ID.
  template <typename Request>
  absl::StatusOr<CursorMove> Move(const Stream& stream, uint64_t substream, const Request& request,
                                  absl::string_view asked, const Ledger::Destination& destination);

  Ledger& ledger_;
  const LedgerLimits limits_;
};

}  // namespace headwater::server
