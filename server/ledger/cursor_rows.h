// A cursor with what guards it: its rows in headwater_cursors and headwater_holds.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "server/ledger/session.h"

namespace headwater::server::sql {

struct CursorKey {
  std::string stream;
  uint64_t substream = 0;
};

// A cursor has one once it has been held or imported.
struct Guard {
  bool operator==(const Guard&) const = default;

  v1::HoldCause cause = v1::HOLD_CAUSE_UNSPECIFIED;  // Unspecified unless it is held.
  int64_t since = 0;
  // The furthest position in a refused mark.
  core::Uint128 seen = 0;
  // Where a release or an import put the cursor. Another history's marks up to here are harmless,
  core::Uint128 cleared = 0;
  // unless they were made after this time, when a reset first went back below it. 0 for never.
  int64_t rewound = 0;
};

struct CursorRows {
  std::optional<core::Uint128> position;  // Absent if the cursor is unlisted.
  std::optional<Guard> guard;
};

struct CursorState : CursorRows {
  bool held() const { return guard && guard->cause != v1::HOLD_CAUSE_UNSPECIFIED; }
  // A hold that is in force keeps its cause and its time.
  void Hold(v1::HoldCause cause, int64_t since, core::Uint128 seen = 0);
  v1::Cursor ToMessage() const;

  CursorKey key;
  CursorRows stored;
};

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
