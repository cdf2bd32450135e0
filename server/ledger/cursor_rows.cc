#include "server/ledger/cursor_rows.h"

#include <algorithm>

#include "server/ledger/history.h"

namespace headwater::server::sql {
namespace {

Row RowOfGuard(const CursorKey& key, const Guard& guard) {
  return Sealed({key.stream, Digits(key.substream), int64_t{guard.cause}, guard.since,
                 Digits(guard.seen), Digits(guard.cleared), guard.rewound});
}

Guard GuardOfRow(const Row& row) {
  return {static_cast<v1::HoldCause>(row[2].integer), row[3].integer, FromDigits(row[4]),
          FromDigits(row[5]), row[6].integer};
}

std::vector<CursorKey> KeysOf(const Rows& rows) {
  std::vector<CursorKey> keys;
  keys.reserve(rows.size());
  for (const Row& row : rows) {
    keys.push_back({row[0].bytes, static_cast<uint64_t>(FromDigits(row[1]))});
  }
  return keys;
}

}  // namespace

void CursorState::Hold(v1::HoldCause cause, int64_t since, core::Uint128 seen) {
  position = position.value_or(0);
  Guard changed = guard.value_or(Guard());
  if (!held() || (changed.cause != cause && cause == v1::HOLD_CAUSE_RESTORED)) {
    changed.cause = cause;
    changed.since = since;
  }
  changed.seen = std::max(changed.seen, seen);
  guard = changed;
}

v1::Cursor CursorState::ToMessage() const {
  v1::Cursor cursor;
  cursor.set_stream(key.stream);
  cursor.set_substream(key.substream);
  SetPosition(cursor, position.value_or(0));
  if (!held()) return cursor;
  v1::CursorHold& hold = *cursor.mutable_hold();
  hold.set_cause(guard->cause);
  *hold.mutable_create_time() = TimestampOf(guard->since);
  hold.set_seen_position(static_cast<uint64_t>(std::min<core::Uint128>(guard->seen, UINT64_MAX)));
  return cursor;
}

absl::StatusOr<std::vector<CursorState>> LoadCursors(Session& session,
                                                     std::span<const CursorKey> keys) {
  std::vector<CursorState> cursors(keys.size());
  Rows given;
  for (size_t i = 0; i < keys.size(); ++i) {
    cursors[i].key = keys[i];
    given.push_back({static_cast<int64_t>(i), keys[i].stream, Digits(keys[i].substream)});
  }
  HW_ASSIGN_OR_RETURN(
      const Rows found,
      session.RunInBlocks("WITH given (i, s, n) AS (", given,
                          ") SELECT i, c.*, h.* FROM given"
                          " LEFT JOIN headwater_cursors c ON c.stream = s AND c.substream = n"
                          " LEFT JOIN headwater_holds h ON h.stream = s AND h.substream = n"));
  for (const Row& row : found) {
    CursorState& cursor = cursors[row[0].integer];
    if (const Row place(row.begin() + 1, row.begin() + 5); !place[0].bytes.empty()) {
      HW_RETURN_IF_ERROR(session.Check(place));
      cursor.position = FromDigits(place[2]);
    }
    if (const Row guard(row.begin() + 5, row.end()); !guard[0].bytes.empty()) {
      HW_RETURN_IF_ERROR(session.Check(guard));
      cursor.guard = GuardOfRow(guard);
    }
    cursor.stored = {cursor.position, cursor.guard};
  }
  return cursors;
}

absl::StatusOr<std::vector<v1::Cursor>> CursorMessagesOf(Session& session, const Rows& rows) {
  HW_ASSIGN_OR_RETURN(const std::vector<CursorState> states, LoadCursors(session, KeysOf(rows)));
  std::vector<v1::Cursor> cursors;
  cursors.reserve(states.size());
  for (const CursorState& state : states) cursors.push_back(state.ToMessage());
  return cursors;
}

absl::Status SaveCursors(Transaction& transaction, std::span<CursorState> cursors) {
  Rows places;
  Rows guards;
  for (CursorState& cursor : cursors) {
    const CursorKey& key = cursor.key;
    if (cursor.position && cursor.position != cursor.stored.position) {
      places.push_back(Sealed({key.stream, Digits(key.substream), Digits(*cursor.position)}));
      if (!cursor.stored.position) ++transaction.totals.cursors;
    }
    if (cursor.guard && cursor.guard != cursor.stored.guard) {
      guards.push_back(RowOfGuard(key, *cursor.guard));
      if (!cursor.stored.guard) ++transaction.totals.holds;
    }
    cursor.stored = {cursor.position, cursor.guard};
  }
  HW_RETURN_IF_ERROR(transaction
                         .RunInBlocks("INSERT INTO headwater_cursors", places,
                                      " ON CONFLICT (stream, substream) DO UPDATE SET"
                                      " place = excluded.place, seal = excluded.seal")
                         .status());
  return transaction
      .RunInBlocks("INSERT INTO headwater_holds", guards,
                   " ON CONFLICT (stream, substream) DO UPDATE SET cause = excluded.cause,"
                   " since = excluded.since, seen = excluded.seen, cleared = excluded.cleared,"
                   " rewound = excluded.rewound, seal = excluded.seal")
      .status();
}

absl::StatusOr<bool> HoldsUnlisted(Session& session, const Totals& totals,
                                   absl::string_view scope) {
  if (totals.restored == 0) return false;
  HW_ASSIGN_OR_RETURN(const Rows openings,
                      session.Select("SELECT * FROM headwater_openings WHERE scope IN ($1, $2)",
                                     {scope, scope.substr(0, scope.find('/') + 1)}));
  return openings.empty();
}

absl::Status ListIfHeld(Session& session, const Totals& totals, CursorState& cursor) {
  if (cursor.position) return absl::OkStatus();
  HW_ASSIGN_OR_RETURN(const bool held, HoldsUnlisted(session, totals, cursor.key.stream));
  if (held) cursor.Hold(v1::HOLD_CAUSE_RESTORED, totals.restored);
  return absl::OkStatus();
}

absl::Status HoldEveryCursor(Connection& connection) {
  Transaction transaction(connection);
  HW_RETURN_IF_ERROR(NumberTransaction(transaction, NewRunId()));
  transaction.totals.restored = transaction.unix_micros;
  HW_ASSIGN_OR_RETURN(transaction.totals.home, connection.Home());
  HW_RETURN_IF_ERROR(connection.Execute("DELETE FROM headwater_openings"));
  for (CursorKey after;;) {
    HW_ASSIGN_OR_RETURN(
        const Rows page,
        transaction.Select("SELECT * FROM headwater_cursors WHERE (stream, substream) >"
                           " ($1, $2) ORDER BY stream, substream LIMIT 1000",
                           {after.stream, Digits(after.substream)}));
    if (page.empty()) return BeginRun(transaction, transaction.totals);
    HW_ASSIGN_OR_RETURN(std::vector<CursorState> cursors, LoadCursors(transaction, KeysOf(page)));
    for (CursorState& each : cursors) each.Hold(v1::HOLD_CAUSE_RESTORED, transaction.unix_micros);
    HW_RETURN_IF_ERROR(SaveCursors(transaction, cursors));
    after = cursors.back().key;
  }
}

}  // namespace headwater::server::sql
