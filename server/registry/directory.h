#pragma once

#include <memory>
#include <string>
#include <thread>

#include "absl/synchronization/notification.h"
#include "core/base/lru_cache.h"
#include "server/ledger/ledger.h"
#include "server/registry/stream.h"

namespace headwater::server {

// A seed's record. Its engine is kept apart, and built on first use, since a replica hears of many
// that it never serves.
using KnownSeedPtr = std::shared_ptr<const v1::Seed>;

// A stream's record. It keeps neither the seed's nor an engine alive, so each cache's bytes are all
// that the cache holds.
class KnownStream {
 public:
  explicit KnownStream(const v1::StreamRecord& record);

  const std::string& description() const { return description_; }

 private:
  friend class Directory;

  const std::string description_;
  const int64_t created_micros_;
  // From the seed's definition, and not from the record.
  mutable core::Once derived_;
  mutable absl::StatusOr<uint64_t> index_;
  mutable std::string fingerprint_;
};

using KnownStreamPtr = std::shared_ptr<const KnownStream>;

// The ledger's seeds and streams, from memory where possible. On a shared ledger it follows what
// other servers add, so as to know it while the ledger is down. Absence is never remembered.
class Directory {
 public:
  explicit Directory(Ledger& ledger);
  ~Directory();

  // Null if the ledger has none. Names must be valid.
  absl::StatusOr<KnownSeedPtr> LoadSeed(absl::string_view id);
  absl::StatusOr<KnownStreamPtr> LoadStream(absl::string_view stream);

  // Null if it is not in memory.
  KnownSeedPtr RecallSeed(absl::string_view id) { return seeds_.Get(id).value_or(nullptr); }
  KnownStreamPtr RecallStream(absl::string_view stream) {
    return streams_.Get(stream).value_or(nullptr);
  }

  // For records that the ledger holds.
  KnownSeedPtr Remember(const v1::Seed& seed);
  absl::StatusOr<KnownStreamPtr> Remember(const v1::StreamRecord& stream);

  // As core::Seed::Make. A retry joins the work if it is under way, and finds it if it is done.
  absl::StatusOr<core::Seed> MakeSeed(const std::string& id, const v1::SeedDefinition& definition);

  // The stream with its engine, by the name that it is known by.
  absl::StatusOr<StreamPtr> Open(const KnownStream& known, absl::string_view name);
  // The same for a seed that the ledger need not hold yet.
  absl::StatusOr<StreamPtr> Open(const KnownStream& known, absl::string_view name,
                                 const v1::Seed& record);

 private:
  absl::StatusOr<KnownSeedPtr> SeedOfStream(absl::string_view stream);
  absl::StatusOr<core::Seed> Built(const v1::Seed& record);
  void Follow();
  absl::Status CatchUp(std::optional<uint64_t>& count);

  Ledger& ledger_;
  core::LruCache<KnownSeedPtr> seeds_{size_t{96} << 20};
  core::LruCache<KnownStreamPtr> streams_{size_t{64} << 20};
  core::LruCache<core::Seed> engines_{size_t{64} << 20};
  absl::Notification caught_up_;
  absl::Notification stopping_;
  std::thread follower_;
};

}  // namespace headwater::server
