#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/integers.h"
#include "headwater/v1/health.pb.h"
#include "headwater/v1/resources.pb.h"
#include "headwater/v1/seed_service.pb.h"
#include "server/ledger/ledger_state.h"
#include "server/ledger/positions.h"

namespace headwater::server {

namespace sql {
class Store;
}

// A record as the ledger holds it, and whether this call put it there.
template <typename Record>
struct Kept {
  Record record;
  bool created = false;
};

// Past these, a new record gets RESOURCE_EXHAUSTED.
struct LedgerLimits {
  uint64_t seeds = UINT64_MAX;
  uint64_t streams = UINT64_MAX;
  uint64_t claims = UINT64_MAX;
  uint64_t cursors = UINT64_MAX;
  uint64_t request_ids = UINT64_MAX;
};

struct MoveRequest {
  absl::string_view stream;
  uint64_t substream = 0;
  absl::string_view request_id;
  uint64_t digest = 0;  // Of what was asked for.
  std::vector<v1::LedgerMark> marks = {};
  LedgerLimits limits = {};
};

// Positions run to 2^64, which stands for a substream that is used up.
struct CursorMove {
  core::Uint128 from = 0;
  core::Uint128 to = 0;
  v1::LedgerMark mark;
};

struct CursorReading {
  v1::Cursor cursor;
  v1::LedgerMark mark;
};

struct HeldCursor {
  std::string stream;
  uint64_t substream = 0;
  core::Uint128 end = core::kTwoTo64;  // Of its substream.
};

// Records who was given what. A write is on disk when it returns. A store that cannot be reached
// or written gives UNAVAILABLE, and a damaged one DATA_LOSS. Streams are named "SEED_ID/NAME".
// Safe to share between threads, and on PostgreSQL between servers.
class Ledger {
 public:
  // A cursor move's request ID is remembered for at least this long.
  static constexpr int kRequestIdHours = 24;
  // The most substreams that one claim tries.
  static constexpr uint64_t kMaxClaimTries = 1024;

  struct SeedAndStream {
    Kept<v1::Seed> seed;
    std::optional<v1::StreamRecord> stream;
  };

  // `store` is an SQLite file or a postgresql:// URL.
  static absl::StatusOr<std::unique_ptr<Ledger>> Open(const std::string& store);
  ~Ledger();

  // Where the ledger is, with no password, for logs.
  const std::string& location() const;
  // Whether other servers may write to it.
  bool shared() const;
  // From memory: it never waits for the database.
  LedgerState state() const;

  // ALREADY_EXISTS, naming the setting, if the ID is there with other settings.
  absl::StatusOr<Kept<v1::Seed>> AddSeed(const v1::Seed& seed, const LedgerLimits& limits);
  // Adds whichever of the two is new. If the seed is there with another definition, nothing is
  // added and the result has no stream. ALREADY_EXISTS if another name has the stream's index.
  absl::StatusOr<SeedAndStream> AddStream(const v1::Seed& seed, const v1::StreamRecord& stream,
                                          const LedgerLimits& limits);
  absl::StatusOr<std::optional<v1::Seed>> GetSeed(absl::string_view id);
  absl::StatusOr<std::optional<v1::StreamRecord>> GetStream(absl::string_view stream);

  // In the order of ID, after `after`.
  absl::StatusOr<std::vector<v1::Seed>> Seeds(absl::string_view prefix, absl::string_view after,
                                              uint32_t limit);
  absl::StatusOr<std::vector<std::string>> SeedIds(absl::string_view prefix, uint32_t limit);
  // Streams whose "SEED_ID/NAME" starts with `prefix`, in order, after `after`.
  absl::StatusOr<std::vector<std::string>> StreamNames(absl::string_view prefix,
                                                       absl::string_view after, uint32_t limit);
  absl::StatusOr<std::vector<v1::StreamRecord>> Streams(absl::string_view prefix,
                                                        absl::string_view after, uint32_t limit);

  // Streams are numbered from 1 as they are added, so that a replica can follow them.
  absl::StatusOr<uint64_t> StreamCount();
  // The streams numbered `count` + 1 and on.
  absl::StatusOr<std::vector<v1::StreamRecord>> StreamsSince(uint64_t count, uint32_t limit);

  // The worker's claim: the one it has, or else the first free of `candidate(0)`, `candidate(1)`...
  // Where workers `may_collide`, a restore holds new claims as it does unlisted cursors.
  absl::StatusOr<Kept<v1::Claim>> AddClaim(
      absl::string_view stream, absl::string_view worker,
      const std::function<absl::StatusOr<uint64_t>(uint64_t)>& candidate,
      const LedgerLimits& limits = {}, bool may_collide = false);

  // The records of `parent`, which is "SEED_ID" or "SEED_ID/NAME", in the order of their keys. Only
  // the key of `after` matters, and an empty one is before all.
  absl::StatusOr<std::vector<v1::Claim>> Claims(absl::string_view parent, const v1::Claim& after,
                                                uint32_t limit);
  absl::StatusOr<std::vector<v1::Cursor>> Cursors(absl::string_view parent, const v1::Cursor& after,
                                                  uint32_t limit);

  // Moves a cursor to `destination(position)`, unless that refuses. A request ID seen before gives
  // its first move again if the digest is the same, and ALREADY_EXISTS if not. FAILED_PRECONDITION
  // if the cursor is held, or if the ledger lacks what one of the marks shows.
  using Destination = std::function<absl::StatusOr<core::Uint128>(core::Uint128)>;
  absl::StatusOr<CursorMove> MoveCursor(const MoveRequest& request, const Destination& destination);
  // FAILED_PRECONDITION if the ledger lacks the mark's transaction. It holds nothing.
  absl::Status CheckIncludes(const v1::LedgerMark& mark);
  absl::StatusOr<CursorReading> GetCursor(absl::string_view stream, uint64_t substream);

  // A scope is one stream, "SEED_ID/NAME", or the start of streams' names: "SEED_ID/", or a prefix
  // of seed IDs, which may be empty.
  static std::string ScopeOf(absl::string_view parent);
  // The listed cursors that are held, in pages as Cursors gives them.
  absl::StatusOr<std::vector<v1::Cursor>> Holds(absl::string_view scope, const v1::Cursor& after,
                                                uint32_t limit);
  // The hold on cursors that a restored ledger has no record of.
  absl::StatusOr<std::optional<v1::CursorHold>> UnlistedHold(absl::string_view scope);
  // Frees and moves on those that are held, and returns them. None may be there twice.
  absl::StatusOr<std::vector<v1::Cursor>> Release(std::span<const HeldCursor> cursors,
                                                  uint64_t positions);
  // The scope must be a stream's, a seed's or empty.
  absl::Status ReleaseUnlisted(absl::string_view scope);

  // A stream's summary of use, which is empty until it is written.
  absl::StatusOr<std::string> GetUsage(absl::string_view stream);
  // Reads, changes and writes these summaries in one transaction, and never tries twice. After a
  // failure, nothing was written if `merge` was not called; if it was, all or none may have been.
  absl::Status UpdateUsage(std::span<const std::string> streams,
                           const std::function<void(size_t index, std::string& record)>& merge);

  // A stream with no record has an empty verdict.
  absl::StatusOr<v1::Verdict> GetVerdict(absl::string_view stream);
  // Reads, changes and writes a verdict as one step among all replicas, and returns the result.
  absl::StatusOr<v1::Verdict> UpdateVerdict(absl::string_view stream,
                                            const std::function<void(v1::Verdict&)>& change);
  // The failed verdicts changed since `revision` (0 for all), which is then brought up to date.
  absl::StatusOr<std::vector<v1::Verdict>> FailedVerdicts(uint64_t& revision);

  // Gives `take` a seed's records in parts, and holds no connection while it runs.
  absl::Status Export(const v1::Seed& seed,
                      const std::function<absl::Status(v1::SeedExport&)>& take);
  // Adds all of these encoded SeedExport parts or none. The caller has checked them.
  absl::StatusOr<v1::ImportSeedResponse> Import(const std::vector<std::string>& parts,
                                                const LedgerLimits& limits);

 private:
  explicit Ledger(std::unique_ptr<sql::Store> store);

  std::unique_ptr<sql::Store> store_;
  uint64_t moves_ = 0;  // Made by this server. Only the store's writer touches it.
};

}  // namespace headwater::server
