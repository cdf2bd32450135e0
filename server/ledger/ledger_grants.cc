// What the ledger gives out: claims and cursor ranges.
#include <algorithm>

#include "absl/strings/match.h"
#include "core/streams/seed.h"
#include "server/ledger/store.h"
#include "server/ledger/tables.h"

namespace headwater::server {
namespace sql {
namespace {

constexpr uint64_t kMovesBetweenSweeps = 128;

// The key to start after, the end of the parent's streams, and the size of a page.
Row PageOfParent(absl::string_view parent, const std::string& after_stream, Value after_key,
                 uint32_t limit) {
  const bool one_stream = absl::StrContains(parent, '/');
  std::string first = absl::StrCat(parent, one_stream ? "" : "/");
  std::string last = one_stream ? first : PrefixEnd(first);
  if (after_stream < first) return {first, std::string(), last, int64_t{limit}};
  return {after_stream, std::move(after_key), last, int64_t{limit}};
}

absl::StatusOr<core::Uint128> SelectPosition(Session& session, absl::string_view stream,
                                             uint64_t substream) {
  HW_ASSIGN_OR_RETURN(
      const Rows rows,
      session.Select("SELECT * FROM headwater_cursors WHERE stream = $1 AND substream = $2",
                     {stream, Digits(substream)}));
  return rows.empty() ? 0 : FromDigits(rows[0][2]);
}

// Removes more moves than are made between sweeps, so that the table shrinks after a burst.
absl::Status ForgetOldMoves(Transaction& transaction) {
  const int64_t kept = absl::ToInt64Microseconds(absl::Hours(Ledger::kRequestIdHours));
  return transaction
      .Run(
          "DELETE FROM headwater_moves WHERE (stream, substream, request) IN (SELECT stream,"
          " substream, request FROM headwater_moves WHERE made < $1 ORDER BY made LIMIT 512)",
          {transaction.unix_micros - kept})
      .status();
}

}  // namespace

absl::StatusOr<std::optional<v1::Claim>> SelectClaim(Session& session, absl::string_view stream,
                                                     absl::string_view worker) {
  return session.One<v1::Claim>("SELECT * FROM headwater_claims WHERE stream = $1 AND worker = $2",
                                {stream, worker});
}

}  // namespace sql

absl::StatusOr<Kept<v1::Claim>> Ledger::AddClaim(
    absl::string_view stream, absl::string_view worker,
    const std::function<absl::StatusOr<uint64_t>(uint64_t)>& candidate) {
  HW_RETURN_IF_ERROR(core::CheckName("worker", worker));
  return store_->Write([&](sql::Transaction& transaction) -> absl::StatusOr<Kept<v1::Claim>> {
    v1::Claim claim;
    claim.set_stream(std::string(stream));
    claim.set_worker(std::string(worker));
    *claim.mutable_create_time() = sql::TimestampOf(transaction.unix_micros);
    for (uint64_t collisions = 0; collisions < kMaxClaimTries; ++collisions) {
      HW_ASSIGN_OR_RETURN(const uint64_t substream, candidate(collisions));
      claim.set_substream(substream);
      claim.set_displaced(collisions > 0);
      HW_ASSIGN_OR_RETURN(const sql::Rows added,
                          transaction.Run("INSERT INTO headwater_claims VALUES ($1, $2, $3, $4, $5,"
                                          " $6) ON CONFLICT DO NOTHING RETURNING 1",
                                          sql::ToRow(claim)));
      if (!added.empty()) return Kept<v1::Claim>{std::move(claim), true};
      if (collisions > 0) continue;
      HW_ASSIGN_OR_RETURN(auto held, sql::SelectClaim(transaction, stream, worker));
      if (held) return Kept<v1::Claim>{*std::move(held)};
    }
    return absl::FailedPreconditionError(
        absl::StrCat("stream: '", stream, "' has no free substream among the ", kMaxClaimTries,
                     " that this worker may have; use another stream"));
  });
}

absl::StatusOr<std::vector<v1::Claim>> Ledger::Claims(absl::string_view parent,
                                                      const v1::Claim& after, uint32_t limit) {
  return store_->ReadAll<v1::Claim>(
      "SELECT * FROM headwater_claims WHERE (stream, worker) > ($1, $2) AND stream <= $3"
      " ORDER BY stream, worker LIMIT $4",
      sql::PageOfParent(parent, after.stream(), after.worker(), limit));
}

absl::StatusOr<std::vector<v1::Cursor>> Ledger::Cursors(absl::string_view parent,
                                                        const v1::Cursor& after, uint32_t limit) {
  return store_->ReadAll<v1::Cursor>(
      "SELECT * FROM headwater_cursors WHERE (stream, substream) > ($1, $2) AND stream <= $3"
      " ORDER BY stream, substream LIMIT $4",
      sql::PageOfParent(parent, after.stream(), sql::Digits(after.substream()), limit));
}

absl::StatusOr<CursorMove> Ledger::MoveCursor(
    absl::string_view stream, uint64_t substream, absl::string_view request_id, uint64_t digest,
    const std::function<absl::StatusOr<core::Uint128>(core::Uint128)>& destination) {
  HW_RETURN_IF_ERROR(core::CheckName("request_id", request_id));
  return store_->Write([&](sql::Transaction& transaction) -> absl::StatusOr<CursorMove> {
    sql::Row row = {stream, sql::Digits(substream), request_id};
    HW_ASSIGN_OR_RETURN(const sql::Rows seen,
                        transaction.Select("SELECT * FROM headwater_moves"
                                           " WHERE stream = $1 AND substream = $2 AND request = $3",
                                           row));
    if (!seen.empty()) {
      if (sql::FromDigits(seen[0][3]) != digest) {
        return absl::AlreadyExistsError(absl::StrCat(
            "request_id: '", request_id, "' has moved this cursor before, by another request"));
      }
      return CursorMove{sql::FromDigits(seen[0][4]), sql::FromDigits(seen[0][5])};
    }
    CursorMove move;
    HW_ASSIGN_OR_RETURN(move.from, sql::SelectPosition(transaction, stream, substream));
    HW_ASSIGN_OR_RETURN(move.to, destination(move.from));
    if (move.to > core::kTwoTo64) return core::OutOfRange("position", "must be at most 2^64");

    row.insert(row.end(), {sql::Digits(digest), sql::Digits(move.from), sql::Digits(move.to),
                           transaction.unix_micros});
    HW_RETURN_IF_ERROR(
        transaction
            .Run("INSERT INTO headwater_moves VALUES ($1, $2, $3, $4, $5, $6, $7, $8)",
                 sql::Sealed(std::move(row)))
            .status());
    HW_RETURN_IF_ERROR(
        transaction
            .Run("INSERT INTO headwater_cursors VALUES ($1, $2, $3, $4) ON CONFLICT (stream,"
                 " substream) DO UPDATE SET place = excluded.place, seal = excluded.seal",
                 sql::CursorRow(stream, substream, move.to))
            .status());
    if (moves_++ % sql::kMovesBetweenSweeps == 0) {
      HW_RETURN_IF_ERROR(sql::ForgetOldMoves(transaction));
    }
    return move;
  });
}

absl::StatusOr<core::Uint128> Ledger::CursorPosition(absl::string_view stream, uint64_t substream) {
  return store_->Read(
      [&](sql::Session& session) { return sql::SelectPosition(session, stream, substream); });
}

}  // namespace headwater::server
