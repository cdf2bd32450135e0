// The ledger's tables, and the format version that stands for them.
#pragma once

#include <cstdint>

#include "absl/status/statusor.h"
#include "server/ledger/sql.h"

namespace headwater::server::sql {

inline constexpr int64_t kLedgerFormat = 1;

// The words that differ between databases.
struct Dialect {
  absl::string_view text;  // Must compare byte by byte.
  absl::string_view blob;
  absl::string_view table_options;
};

// The one row of headwater_ledger.
struct Totals {
  int64_t commits = 0;
  int64_t seeds = 0;
  int64_t streams = 0;
};

absl::Status CreateTables(Connection& connection, const Dialect& dialect);

// FAILED_PRECONDITION for the format of a later release.
absl::Status CheckFormat(int64_t format);

// Both check the format. The second also numbers a transaction, and makes all other writers wait
// until it ends.
absl::StatusOr<Totals> ReadTotals(Connection& connection);
absl::StatusOr<Totals> LockTotals(Connection& connection);

// Reads every row, and checks its seal.
absl::Status CheckAllRows(Connection& connection, const Totals& totals);

}  // namespace headwater::server::sql
