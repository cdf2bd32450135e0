// Reads, writes and holds cursors.
#pragma once

#include <span>
#include <vector>

#include "server/ledger/session.h"

namespace headwater::server::sql {

absl::StatusOr<std::vector<CursorState>> LoadCursors(Session& session,
                                                     std::span<const CursorKey> keys);
// The cursors that rows of either table name, as they stand now.
absl::StatusOr<std::vector<v1::Cursor>> CursorMessagesOf(Session& session, const Rows& rows);
// Writes what has changed. No cursor may be there twice.
absl::Status SaveCursors(Transaction& transaction, std::span<CursorState> cursors);

// Whether a restore holds the unlisted cursors of "SEED_ID/NAME" or "SEED_ID/", or any at all.
absl::StatusOr<bool> HoldsUnlisted(Session& session, const Totals& totals, absl::string_view scope);
// Lists and holds a cursor that is held only as an unlisted one. It saves nothing.
absl::Status ListIfHeld(Session& session, const Totals& totals, CursorState& cursor);

// Holds every cursor, listed or not, in the caller's transaction.
absl::Status HoldEveryCursor(Connection& connection);

}  // namespace headwater::server::sql
