// Which writes a ledger holds. A count of transactions cannot tell: a restored ledger catches up in
// count, and two copies count alike. So each run of a server has a random ID, and headwater_commits
// keeps the last transaction of each run. A run writes to one line of history only, so a ledger has
// transaction N of a run just if its row for that run is at N or later.
#pragma once

#include <cstdint>

#include "server/ledger/session.h"

namespace headwater::server::sql {

// The mark of an older run is refused, as if the ledger had lost it.
inline constexpr int64_t kRunsRemembered = 100'000;

int64_t NewRunId();

// As the last transaction left them. It also checks the format.
absl::StatusOr<Totals> ReadTotals(Session& session);
// Gives a transaction its number, its run and its time.
absl::Status NumberTransaction(Transaction& transaction, int64_t run);

// Records a run's first transaction.
absl::Status BeginRun(Session& session, const Totals& totals);
// Records a later one. False if the ledger lacks the one before, whose number is `previous`.
absl::StatusOr<bool> ContinueRun(Session& session, const Totals& totals, int64_t previous);

v1::LedgerMark MarkOf(const Totals& totals);

// The number of a run's last transaction, or -1.
absl::StatusOr<int64_t> LastCommitOf(Session& session, int64_t run);

}  // namespace headwater::server::sql
