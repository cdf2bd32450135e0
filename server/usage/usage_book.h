#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <thread>

#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "absl/synchronization/notification.h"
#include "server/ledger/ledger.h"
#include "server/registry/stream.h"
#include "server/usage/tally.h"

namespace headwater::server {

// Tallies what is drawn, and adds that to the ledger in the background, so that no draw waits for
// a write. Safe to share between threads.
class UsageBook {
 public:
  struct Options {
    absl::Duration period = absl::Seconds(2);
    // Use that is not yet written. Past this, more is left out, and the log says so.
    size_t memory_bytes = size_t{64} << 20;
  };

  UsageBook(Ledger& ledger, Options options);
  // Writes what is left, as far as two seconds allow.
  ~UsageBook();

  // `part` is the latest that the draw has made, and is about to be sent.
  void Add(const Stream& stream, const core::Draw& draw, const core::Range& part);
  void Add(const Stream& stream, const v1::StreamReport& report);

  // What the ledger holds, and what this server has yet to write.
  absl::StatusOr<v1::StreamUse> Get(absl::string_view stream);

 private:
  struct alignas(64) Shard {
    absl::Mutex mutex;
    absl::flat_hash_map<std::string, Tally> tallies ABSL_GUARDED_BY(mutex);
  };

  Shard& ShardOf(absl::string_view stream);
  void Change(const std::string& stream, absl::FunctionRef<void(Tally&)> change);
  void WriteInBackground();
  // Returns whether there was anything to write.
  absl::StatusOr<bool> WriteBatch();
  void StartRound() ABSL_EXCLUSIVE_LOCKS_REQUIRED(writing_);

  Ledger& ledger_;
  const Options options_;
  std::array<Shard, 16> shards_;
  std::atomic<size_t> bytes_ = 0;
  std::atomic<bool> left_some_out_ = false;

  // Held while a batch is written, so that a reader sees it in one place only.
  absl::Mutex writing_;
  // A round takes all that the shards hold, and keeps its ID until every batch is written.
  std::map<std::string, Tally, std::less<>> round_ ABSL_GUARDED_BY(writing_);
  uint64_t round_id_ ABSL_GUARDED_BY(writing_) = 0;

  absl::Notification stopping_;
  std::thread thread_;  // Last, since it uses the rest.
};

}  // namespace headwater::server
