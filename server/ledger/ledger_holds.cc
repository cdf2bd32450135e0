// Listings of cursors, and the end of their holds.
#include <algorithm>

#include "server/ledger/cursor_rows.h"
#include "server/ledger/history.h"
#include "server/ledger/store.h"
#include "server/ledger/tables.h"

namespace headwater::server {
namespace {

absl::StatusOr<std::vector<v1::Cursor>> ReadCursors(sql::Store& store, absl::string_view statement,
                                                    const sql::Row& page) {
  return store.Read([&](sql::Session& session) -> absl::StatusOr<std::vector<v1::Cursor>> {
    HW_ASSIGN_OR_RETURN(const sql::Rows rows, session.Select(statement, page));
    return sql::CursorMessagesOf(session, rows);
  });
}

}  // namespace

absl::StatusOr<std::vector<v1::Cursor>> Ledger::Cursors(absl::string_view parent,
                                                        const v1::Cursor& after, uint32_t limit) {
  return ReadCursors(
      *store_,
      "SELECT * FROM headwater_cursors WHERE (stream, substream) > ($1, $2) AND stream <= $3"
      " ORDER BY stream, substream LIMIT $4",
      sql::PageOfScope(ScopeOf(parent), after.stream(), sql::Digits(after.substream()), limit));
}

absl::StatusOr<std::vector<v1::Cursor>> Ledger::Holds(absl::string_view scope,
                                                      const v1::Cursor& after, uint32_t limit) {
  return ReadCursors(
      *store_,
      "SELECT * FROM headwater_holds WHERE cause > 0 AND (stream, substream) > ($1, $2)"
      " AND stream <= $3 ORDER BY stream, substream LIMIT $4",
      sql::PageOfScope(scope, after.stream(), sql::Digits(after.substream()), limit));
}

absl::StatusOr<std::optional<v1::CursorHold>> Ledger::UnlistedHold(absl::string_view scope) {
  return store_->Read([&](sql::Session& session) -> absl::StatusOr<std::optional<v1::CursorHold>> {
    HW_ASSIGN_OR_RETURN(const sql::Totals totals, sql::ReadTotals(session));
    sql::CursorState any;
    any.key.stream = std::string(scope);
    HW_RETURN_IF_ERROR(sql::ListIfHeld(session, totals, any));
    return any.held() ? std::optional(any.ToMessage().hold()) : std::nullopt;
  });
}

absl::StatusOr<std::vector<v1::Cursor>> Ledger::Release(std::span<const HeldCursor> cursors,
                                                        uint64_t positions) {
  std::vector<sql::CursorKey> keys;
  for (const HeldCursor& each : cursors) keys.push_back({each.stream, each.substream});
  const auto release =
      [&](sql::Transaction& transaction) -> absl::StatusOr<std::vector<v1::Cursor>> {
    HW_ASSIGN_OR_RETURN(std::vector<sql::CursorState> states, sql::LoadCursors(transaction, keys));
    std::vector<v1::Cursor> released;
    for (size_t i = 0; i < states.size(); ++i) {
      sql::CursorState& state = states[i];
      HW_RETURN_IF_ERROR(sql::ListIfHeld(transaction, transaction.totals, state));
      if (!state.held()) continue;
      const core::Uint128 from = std::max(state.position.value_or(0), state.guard->seen);
      state.position = std::min(from + positions, cursors[i].end);
      state.guard = sql::Guard{.since = transaction.unix_micros, .cleared = *state.position};
      released.push_back(state.ToMessage());
    }
    HW_RETURN_IF_ERROR(sql::SaveCursors(transaction, states));
    return released;
  };
  // Beside moves, it would not see the cursors that they have yet to save.
  return store_->Write(release, sql::Writer::Company::kAlone);
}

absl::Status Ledger::ReleaseUnlisted(absl::string_view scope) {
  const auto open = [&](sql::Transaction& transaction) -> absl::StatusOr<sql::Rows> {
    if (transaction.totals.restored == 0) return sql::Rows();
    if (!scope.empty()) {
      return transaction.Run(
          "INSERT INTO headwater_openings VALUES ($1, $2) ON CONFLICT DO NOTHING",
          sql::Sealed({scope}));
    }
    transaction.totals.restored = 0;
    return transaction.Run("DELETE FROM headwater_openings");
  };
  return store_->Write(open).status();
}

}  // namespace headwater::server
