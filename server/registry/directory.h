#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <thread>

#include "absl/synchronization/notification.h"
#include "server/ledger/ledger.h"
#include "server/registry/cache.h"
#include "server/registry/stream.h"

namespace headwater::server {

// A seed's record. Its engine is built on first use, since a replica hears of many that it never
// serves.
class KnownSeed {
 public:
  explicit KnownSeed(v1::Seed record) : record_(std::move(record)) {}

  const v1::Seed& record() const { return record_; }
  const absl::StatusOr<core::Seed>& seed() const;
  absl::StatusOr<StreamPtr> MakeStream(absl::string_view stream, std::string record_id = {}) const;
  size_t Bytes() const { return 1024 + record_.ByteSizeLong(); }

 private:
  const v1::Seed record_;
  mutable std::once_flag built_;
  mutable absl::StatusOr<core::Seed> seed_;
};

using KnownSeedPtr = std::shared_ptr<const KnownSeed>;

class KnownStream {
 public:
  KnownStream(KnownSeedPtr seed, const v1::StreamRecord& record);

  // `name` is the one that this is known by.
  const absl::StatusOr<StreamPtr>& stream(absl::string_view name) const;
  const std::string& description() const { return description_; }
  size_t Bytes() const { return 512 + description_.size(); }

 private:
  const KnownSeedPtr seed_;
  const std::string description_;
  const int64_t created_micros_;
  mutable std::once_flag built_;
  mutable absl::StatusOr<StreamPtr> stream_;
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
  KnownSeedPtr RecallSeed(absl::string_view id) { return seeds_.Find(id); }
  KnownStreamPtr RecallStream(absl::string_view stream) { return streams_.Find(stream); }

  // For records that the ledger holds.
  KnownSeedPtr Remember(const v1::Seed& seed);
  absl::StatusOr<KnownStreamPtr> Remember(const v1::StreamRecord& stream);

 private:
  void Follow();
  absl::Status CatchUp(std::optional<uint64_t>& count);

  Ledger& ledger_;
  Cache<KnownSeed> seeds_{size_t{32} << 20};
  Cache<KnownStream> streams_{size_t{64} << 20};
  absl::Notification caught_up_;
  absl::Notification stopping_;
  std::thread follower_;
};

}  // namespace headwater::server
