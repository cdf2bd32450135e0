// The ledger's health verdicts. A verdict's revision is the transaction that last changed it.
#include "server/ledger/store.h"
#include "server/ledger/tables.h"

namespace headwater::server {
namespace sql {
namespace {

absl::StatusOr<v1::Verdict> SelectVerdict(Session& session, absl::string_view stream) {
  HW_ASSIGN_OR_RETURN(
      const auto held,
      session.One<v1::Verdict>("SELECT * FROM headwater_verdicts WHERE stream = $1", {stream}));
  v1::Verdict verdict = held.value_or(v1::Verdict());
  verdict.set_stream(std::string(stream));
  return verdict;
}

}  // namespace

absl::StatusOr<Kept<v1::Verdict>> ChangeVerdict(Transaction& transaction, absl::string_view stream,
                                                const std::function<void(v1::Verdict&)>& change) {
  HW_ASSIGN_OR_RETURN(v1::Verdict verdict, SelectVerdict(transaction, stream));
  const std::string before = verdict.SerializeAsString();
  change(verdict);
  verdict.set_stream(std::string(stream));
  if (verdict.SerializeAsString() == before) return Kept<v1::Verdict>{std::move(verdict)};
  HW_RETURN_IF_ERROR(
      transaction
          .Run("INSERT INTO headwater_verdicts VALUES ($1, $2, $3, $4, $5) ON CONFLICT (stream)"
               " DO UPDATE SET failed = $2, revision = $3, record = $4, seal = $5",
               ToRow(verdict, transaction.totals.commits))
          .status());
  return Kept<v1::Verdict>{std::move(verdict), true};
}

}  // namespace sql

absl::StatusOr<v1::Verdict> Ledger::GetVerdict(absl::string_view stream) {
  return store_->Read([&](sql::Session& session) { return sql::SelectVerdict(session, stream); });
}

absl::StatusOr<v1::Verdict> Ledger::UpdateVerdict(absl::string_view stream,
                                                  const std::function<void(v1::Verdict&)>& change) {
  HW_ASSIGN_OR_RETURN(Kept<v1::Verdict> kept, store_->Write([&](sql::Transaction& transaction) {
    return sql::ChangeVerdict(transaction, stream, change);
  }));
  return std::move(kept.record);
}

absl::StatusOr<std::vector<v1::Verdict>> Ledger::FailedVerdicts(uint64_t& revision) {
  HW_ASSIGN_OR_RETURN(const sql::Rows rows, store_->Read([&](sql::Session& session) {
    return session.Select(
        "SELECT * FROM headwater_verdicts WHERE failed = 1 AND revision > $1 ORDER BY revision",
        {static_cast<int64_t>(revision)});
  }));
  std::vector<v1::Verdict> verdicts;
  for (const sql::Row& row : rows) {
    sql::FromRow(row, verdicts.emplace_back());
    revision = static_cast<uint64_t>(row[2].integer);
  }
  return verdicts;
}

}  // namespace headwater::server
