#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "absl/container/btree_map.h"
#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "absl/synchronization/notification.h"
#include "headwater/v1/health.pb.h"
#include "server/ledger/ledger.h"
#include "server/registry/stream.h"

namespace headwater::server {

bool NamesAPair(const v1::Verdict& verdict);

// The failed verdicts of all replicas, in memory, so that a draw never waits for the ledger. A
// thread keeps them in step with it. Safe to share between threads.
class VerdictBook {
 public:
  struct Counts {
    uint64_t failed = 0;
    uint64_t blocked = 0;
  };

  static absl::StatusOr<std::unique_ptr<VerdictBook>> Open(Ledger& ledger);
  ~VerdictBook();

  // Null unless the stream has failed.
  std::shared_ptr<const v1::Verdict> Find(absl::string_view stream) const;
  Counts counts() const;
  // In order, from the first name that is not before `from`, while `visit` returns true.
  void ForEachFailed(absl::string_view from,
                     absl::FunctionRef<bool(const std::string&)> visit) const;

  // The number, from 1, of a confirmation that no replica has started before.
  absl::StatusOr<uint64_t> StartConfirmation(const Stream& stream);
  // Takes effect here even if the ledger is down, and is written when it is back. The first
  // evidence stands, and gains only the first that is about a pair.
  void Fail(const Stream& stream, const std::vector<v1::Evidence>& evidence);
  absl::Status LiftBlock(const Stream& stream);

 private:
  struct Entry {
    std::shared_ptr<const v1::Verdict> verdict;
    bool blocks = false;
    bool written = false;
  };

  explicit VerdictBook(Ledger& ledger) : ledger_(ledger) {}

  absl::Status Write(const v1::Verdict& verdict, bool blocks);
  void Remember(v1::Verdict verdict, bool blocks, bool written);
  absl::Status Synchronise();

  Ledger& ledger_;
  uint64_t revision_ = 0;
  mutable absl::Mutex mutex_;
  absl::btree_map<std::string, Entry> entries_ ABSL_GUARDED_BY(mutex_);
  std::atomic<bool> empty_ = true;
  std::atomic<bool> unwritten_ = false;
  absl::Notification stopping_;
  std::thread thread_;
};

}  // namespace headwater::server
