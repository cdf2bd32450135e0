#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/integers.h"
#include "headwater/v1/health.pb.h"
#include "headwater/v1/resources.pb.h"

namespace headwater::server {

// Positions run to 2^64, which stands for a substream that is used up.
struct CursorMove {
  core::Uint128 from = 0;
  core::Uint128 to = 0;
};

// Records who was given what. A write is on disk when it returns. A store that cannot be reached
// or written gives UNAVAILABLE, and a damaged one DATA_LOSS. Streams are named "SEED_ID/NAME".
// Safe to share between threads, and on PostgreSQL between servers.
class Ledger {
 public:
  // `store` is an SQLite file or a postgresql:// URL.
  static absl::StatusOr<std::unique_ptr<Ledger>> Open(const std::string& store);
  ~Ledger();

  // Where the ledger is, with no password, for logs.
  const std::string& location() const;

  // In the order of ID, after `after`.
  absl::StatusOr<std::vector<v1::Seed>> Seeds(absl::string_view prefix, absl::string_view after,
                                              uint32_t limit);
  // Streams whose "SEED_ID/NAME" starts with `prefix`, in order, after `after`.
  absl::StatusOr<std::vector<std::string>> StreamNames(absl::string_view prefix,
                                                       absl::string_view after, uint32_t limit);

  // Moves a cursor to `destination(position)`, unless that refuses. A request ID seen before gives
  // its first move again if `digest` is the same, and ALREADY_EXISTS if not.
  absl::StatusOr<CursorMove> MoveCursor(
      absl::string_view stream, uint64_t substream, absl::string_view request_id, uint64_t digest,
      const std::function<absl::StatusOr<core::Uint128>(core::Uint128)>& destination);
  absl::StatusOr<core::Uint128> CursorPosition(absl::string_view stream, uint64_t substream);

  // A stream with no record has an empty verdict.
  absl::StatusOr<v1::Verdict> GetVerdict(absl::string_view stream);
  // Reads, changes and writes a verdict as one step among all replicas, and returns the result.
  absl::StatusOr<v1::Verdict> UpdateVerdict(absl::string_view stream,
                                            const std::function<void(v1::Verdict&)>& change);
  // The failed verdicts changed since `revision` (0 for all), which is then brought up to date.
  absl::StatusOr<std::vector<v1::Verdict>> FailedVerdicts(uint64_t& revision);
};

}  // namespace headwater::server
