// The ledger's tables, and the format version that stands for them.
#pragma once

#include <cstdint>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "server/ledger/session.h"

namespace headwater::server::sql {

inline constexpr int64_t kLedgerFormat = 2;

// FAILED_PRECONDITION for the format of a later release.
absl::Status CheckFormat(int64_t format);
absl::StatusOr<int64_t> ReadFormat(Connection& connection);

// Each runs in the caller's transaction, and so takes effect whole or not at all.
absl::Status CreateTables(Connection& connection);
absl::Status UpgradeFormat1(Connection& connection);
absl::Status DowngradeToFormat1(Connection& connection);

// Gives `take` every row of a ledger of either format, and checks their seals and their counts.
absl::StatusOr<Totals> ReadEveryRow(
    Connection& connection,
    absl::FunctionRef<absl::Status(absl::string_view table, const Rows& rows)> take);

}  // namespace headwater::server::sql
