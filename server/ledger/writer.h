#pragma once

#include <deque>
#include <optional>
#include <thread>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/synchronization/mutex.h"
#include "server/ledger/pool.h"
#include "server/ledger/session.h"
#include "server/ledger/trouble.h"

namespace headwater::server::sql {

// Group commit: the writes that arrive while one transaction goes to disk share the next, so the
// cost of a flush is divided among all who wait for it.
class Writer {
 public:
  using Work = absl::FunctionRef<absl::Status(Transaction&)>;

  enum class Company {
    kShared,  // A refusal keeps what the work wrote, so it must come first.
    kAlone,   // For large work. A refusal undoes what it wrote.
  };

  Writer(Database& database, Pool& pool, Trouble& trouble);
  ~Writer();

  // Runs `work` at most once, on the writer's thread, and returns when the result is on disk. After
  // UNAVAILABLE the write may or may not have happened.
  absl::Status Write(Work work, Company company = Company::kShared);

 private:
  struct Job;

  void Serve();
  std::vector<Job*> NextBatch();
  absl::Status Commit(Connection& connection, const std::vector<Job*>& batch);
  absl::Status Record(Transaction& transaction);
  void HoldCursorsForOthers();
  bool HasNews() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    return stopping_ || !queue_.empty();
  }

  Database& database_;
  Pool& pool_;
  Trouble& trouble_;
  absl::Mutex mutex_;
  std::deque<Job*> queue_ ABSL_GUARDED_BY(mutex_);
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
  // These three are the thread's own.
  int64_t run_;
  std::optional<Totals> last_commit_;
  bool went_back_ = false;
  std::thread thread_;
};

}  // namespace headwater::server::sql
