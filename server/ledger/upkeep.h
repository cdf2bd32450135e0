// What an operator does to a whole ledger. A store is an SQLite file or a postgresql:// URL.
#pragma once

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"

namespace headwater::server {

struct CopiedLedger {
  int64_t seeds = 0;
  int64_t streams = 0;
  int64_t claims = 0;
  int64_t cursors = 0;
  bool had_holds = false;  // Before it was copied.
};

// Copies one moment of a ledger of any format, which servers may be using, into a store that has no
// ledger. The copy appears whole or not at all, with every cursor held.
absl::StatusOr<CopiedLedger> CopyLedger(const std::string& from, const std::string& to);

// Holds every cursor, as in such a copy.
absl::Status MarkLedgerRestored(const std::string& store);

// Turns the ledger into format 1, which knows nothing of holds, unless it has any.
absl::Status DowngradeLedger(const std::string& store);

}  // namespace headwater::server
