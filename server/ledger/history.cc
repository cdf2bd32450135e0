// While PostgreSQL has a long transaction open, it keeps every version of a row. The key of a run's
// row therefore changes with each write, so that no statement here has old versions to walk past.
#include "server/ledger/history.h"

#include <random>

#include "absl/time/clock.h"
#include "server/ledger/schema.h"

namespace headwater::server::sql {
namespace {

Row RowOfTotals(const Totals& totals) {
  return Sealed({totals.commits, totals.run, totals.home, totals.restored, totals.seeds,
                 totals.streams, totals.claims, totals.cursors, totals.moves, totals.holds});
}

}  // namespace

int64_t NewRunId() {
  std::random_device entropy("/dev/urandom");
  return static_cast<int64_t>(std::uniform_int_distribution<uint64_t>()(entropy));
}

absl::StatusOr<Totals> ReadTotals(Session& session) {
  HW_ASSIGN_OR_RETURN(Rows rows,
                      session.Run("SELECT c.*, (SELECT max(format) FROM headwater_ledger)"
                                  " FROM headwater_commits c ORDER BY number DESC LIMIT 1"));
  if (rows.empty()) return Damaged("headwater_commits is empty");
  Row& row = rows.front();
  HW_RETURN_IF_ERROR(CheckFormat(row.back().integer));
  row.pop_back();
  HW_RETURN_IF_ERROR(session.Check(row));
  return Totals{row[0].integer, row[1].integer, row[2].integer, row[3].integer, row[4].integer,
                row[5].integer, row[6].integer, row[7].integer, row[8].integer, row[9].integer};
}

absl::Status NumberTransaction(Transaction& transaction, int64_t run) {
  HW_ASSIGN_OR_RETURN(transaction.totals, ReadTotals(transaction));
  transaction.last_commits[transaction.totals.run] = transaction.totals.commits;
  ++transaction.totals.commits;
  transaction.totals.run = run;
  transaction.unix_micros = absl::ToUnixMicros(absl::Now());
  return absl::OkStatus();
}

absl::Status BeginRun(Session& session, const Totals& totals) {
  HW_RETURN_IF_ERROR(
      session.RunInBlocks("INSERT INTO headwater_commits", {RowOfTotals(totals)}).status());
  return session
      .Run(
          "DELETE FROM headwater_commits WHERE number <= (SELECT number FROM headwater_commits"
          " ORDER BY number DESC LIMIT 1 OFFSET $1)",
          {kRunsRemembered})
      .status();
}

absl::StatusOr<bool> ContinueRun(Session& session, const Totals& totals, int64_t previous) {
  Row parameters = RowOfTotals(totals);
  parameters.emplace_back(previous);
  HW_ASSIGN_OR_RETURN(
      const Rows changed,
      session.Run("UPDATE headwater_commits SET number = $1, home = $3, restored = $4, seeds = $5,"
                  " streams = $6, claims = $7, cursors = $8, moves = $9, holds = $10, seal = $11"
                  " WHERE run = $2 AND number = $12 RETURNING 1",
                  parameters));
  return !changed.empty();
}

v1::LedgerMark MarkOf(const Totals& totals) {
  v1::LedgerMark mark;
  mark.set_run(static_cast<uint64_t>(totals.run));
  mark.set_commit(static_cast<uint64_t>(totals.commits));
  return mark;
}

absl::StatusOr<int64_t> LastCommitOf(Session& session, int64_t run) {
  // With "run = $1", the planner might walk the other index.
  HW_ASSIGN_OR_RETURN(const Rows rows, session.Select("SELECT * FROM headwater_commits WHERE run <="
                                                      " $1 ORDER BY run DESC, number DESC LIMIT 1",
                                                      {run}));
  return rows.empty() || rows[0][1].integer != run ? -1 : rows[0][0].integer;
}

}  // namespace headwater::server::sql
