#pragma once

#include <cstdint>

#include "absl/status/status.h"

namespace headwater::server {

// How this server's writes have gone since it started.
struct LedgerState {
  // Why the latest transaction failed, or OK.
  absl::Status write_failure;
  uint64_t failed_transactions = 0;
  // Writes that were refused, by their reason.
  uint64_t behind = 0;
  uint64_t held = 0;
  uint64_t full = 0;
};

}  // namespace headwater::server
