// The ledger's claims.
#include "absl/strings/match.h"
#include "core/streams/seed.h"
#include "proto/mapping/errors.h"
#include "proto/mapping/name_argument.h"
#include "server/ledger/cursor_rows.h"
#include "server/ledger/store.h"
#include "server/ledger/tables.h"

namespace headwater::server {
namespace sql {
namespace {

absl::Status CheckNewClaim(Transaction& transaction, absl::string_view stream,
                           const LedgerLimits& limits, bool may_collide) {
  HW_RETURN_IF_ERROR(CheckRoom("claims", transaction.totals.claims, limits.claims));
  if (!may_collide) return absl::OkStatus();
  HW_ASSIGN_OR_RETURN(const bool held, HoldsUnlisted(transaction, transaction.totals, stream));
  if (!held) return absl::OkStatus();
  return mapping::Because(
      v1::ERROR_REASON_CURSOR_HELD,
      absl::FailedPreconditionError(absl::StrCat(
          "stream: new claims on '", stream,
          "' are held, since the ledger was restored from a copy, and with so few substreams one "
          "could repeat a lost claim; use another stream, or have an operator run `headwater "
          "cursor release ",
          mapping::NameArgument(stream), " --advance N --unlisted`")));
}

}  // namespace

Row PageOfScope(absl::string_view scope, const std::string& after_stream, Value after_key,
                uint32_t limit) {
  const bool one_stream = absl::StrContains(scope, '/') && scope.back() != '/';
  const std::string last = one_stream ? std::string(scope) : PrefixEnd(scope);
  if (after_stream.empty() || after_stream < scope)
    return {scope, std::string(), last, int64_t{limit}};
  return {after_stream, std::move(after_key), last, int64_t{limit}};
}

absl::StatusOr<std::optional<v1::Claim>> SelectClaim(Session& session, absl::string_view stream,
                                                     absl::string_view worker) {
  return session.One<v1::Claim>("SELECT * FROM headwater_claims WHERE stream = $1 AND worker = $2",
                                {stream, worker});
}

}  // namespace sql

absl::StatusOr<Kept<v1::Claim>> Ledger::AddClaim(
    absl::string_view stream, absl::string_view worker,
    const std::function<absl::StatusOr<uint64_t>(uint64_t)>& candidate, const LedgerLimits& limits,
    bool may_collide) {
  HW_RETURN_IF_ERROR(core::CheckName("worker", worker));
  return store_->Write([&](sql::Transaction& transaction) -> absl::StatusOr<Kept<v1::Claim>> {
    if (const absl::Status allowed = sql::CheckNewClaim(transaction, stream, limits, may_collide);
        !allowed.ok()) {
      HW_ASSIGN_OR_RETURN(auto held, sql::SelectClaim(transaction, stream, worker));
      if (!held) return allowed;
      return Kept<v1::Claim>{*std::move(held)};
    }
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
      transaction.totals.claims += std::ssize(added);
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
      sql::PageOfScope(ScopeOf(parent), after.stream(), after.worker(), limit));
}

}  // namespace headwater::server
