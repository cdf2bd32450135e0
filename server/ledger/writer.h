#pragma once

#include <deque>
#include <thread>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/synchronization/mutex.h"
#include "server/ledger/pool.h"
#include "server/ledger/session.h"

namespace headwater::server::sql {

// Group commit: the writes that arrive while one transaction goes to disk share the next, so the
// cost of a flush is divided among all who wait for it.
class Writer {
 public:
  using Work = absl::FunctionRef<absl::Status(Transaction&)>;

  enum class Company {
    kShared,  // The work must refuse before it writes anything, or not at all.
    kAlone,   // For large work. A refusal undoes what it wrote.
  };

  Writer(Database& database, Pool& pool);
  ~Writer();

  // Runs `work` at most once, on the writer's thread, and returns when the result is on disk. After
  // UNAVAILABLE the write may or may not have happened.
  absl::Status Write(Work work, Company company = Company::kShared);

 private:
  struct Job;

  void Serve();
  std::vector<Job*> NextBatch();
  absl::Status Commit(Connection& connection, const std::vector<Job*>& batch);
  bool HasNews() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    return stopping_ || !queue_.empty();
  }

  Database& database_;
  Pool& pool_;
  absl::Mutex mutex_;
  std::deque<Job*> queue_ ABSL_GUARDED_BY(mutex_);
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
  int64_t last_commit_ = 0;  // The thread's own.
  std::thread thread_;
};

}  // namespace headwater::server::sql
