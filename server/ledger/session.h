#pragma once

#include <optional>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "core/base/status.h"
#include "server/ledger/cursor_state.h"
#include "server/ledger/rows.h"
#include "server/ledger/sql.h"

namespace headwater::server::sql {

// A connection on loan. It remembers its first failure, which tells a database that failed from a
// request that was refused.
class Session {
 public:
  explicit Session(Connection& connection) : connection_(connection) {}

  absl::StatusOr<Rows> Run(absl::string_view statement, const Row& parameters = {}) {
    absl::StatusOr<Rows> rows = connection_.Run(statement, parameters);
    failure_.Update(rows.status());
    return rows;
  }

  // Runs "BEFORE VALUES rows AFTER" with many rows at a time, so that a million of them do not cost
  // a million round trips. Returns all the results.
  absl::StatusOr<Rows> RunInBlocks(absl::string_view before, const Rows& rows,
                                   absl::string_view after = {});

  absl::Status Check(const Row& sealed) {
    failure_.Update(CheckSeal(sealed));
    return failure_;
  }

  // Whole rows of one table, with their seals checked.
  absl::StatusOr<Rows> Select(absl::string_view statement, const Row& parameters) {
    HW_ASSIGN_OR_RETURN(Rows rows, Run(statement, parameters));
    for (const Row& row : rows) HW_RETURN_IF_ERROR(Check(row));
    return rows;
  }

  template <typename Record>
  absl::StatusOr<std::vector<Record>> All(absl::string_view statement, const Row& parameters) {
    HW_ASSIGN_OR_RETURN(const Rows rows, Select(statement, parameters));
    std::vector<Record> records(rows.size());
    for (size_t i = 0; i < rows.size(); ++i) FromRow(rows[i], records[i]);
    return records;
  }

  template <typename Record>
  absl::StatusOr<std::optional<Record>> One(absl::string_view statement, const Row& parameters) {
    HW_ASSIGN_OR_RETURN(std::vector<Record> records, All<Record>(statement, parameters));
    if (records.empty()) return std::optional<Record>();
    return std::optional<Record>(std::move(records.front()));
  }

  const absl::Status& failure() const { return failure_; }

 private:
  Connection& connection_;
  absl::Status failure_;
};

// A row of headwater_commits: the ledger as a transaction left it.
struct Totals {
  int64_t commits = 0;  // The transaction's number.
  int64_t run = 0;
  int64_t home = 0;
  // When the ledger was restored, or 0 once no unlisted cursor is held for that.
  int64_t restored = 0;
  // The rows of each table.
  int64_t seeds = 0;
  int64_t streams = 0;
  int64_t claims = 0;
  int64_t cursors = 0;
  int64_t moves = 0;
  int64_t holds = 0;
};

// A session that no other writer, on any server, runs beside.
struct Transaction : Session {
  using Session::Session;

  // Of this transaction. Whoever adds or removes a row counts it here.
  Totals totals;
  int64_t unix_micros = 0;
  // By run, as far as they have been looked up.
  absl::flat_hash_map<int64_t, int64_t> last_commits;
  // Saved when the transaction ends, so that many moves of one cursor read and write it once.
  absl::flat_hash_map<std::pair<std::string, uint64_t>, CursorState> moved;
};

}  // namespace headwater::server::sql
