#pragma once

#include <memory>
#include <vector>

#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "server/ledger/sql.h"

namespace headwater::server::sql {

// The longest that a caller queues for a connection or for the writer.
inline constexpr absl::Duration kQueueTimeout = absl::Seconds(4);

// Lends connections: a few to readers and one to the writer. While the database is down, one caller
// at a time tries it and the others fail at once, so that an outage ties up no threads.
class Pool {
 public:
  using Work = ConnectionWork;

  static constexpr int kReaders = 4;

  explicit Pool(Database& database) : database_(database) {}

  absl::Status LendToReader(Work work);
  // Fails for good once anybody has found damage.
  absl::Status LendToWriter(Work work);

 private:
  absl::Status Lend(Work work);
  absl::StatusOr<std::unique_ptr<Connection>> Take();
  void NoteOutage(const absl::Status& cause) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  bool HasRoom() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) { return readers_ < kReaders; }

  Database& database_;
  absl::Mutex mutex_;
  std::vector<std::unique_ptr<Connection>> idle_ ABSL_GUARDED_BY(mutex_);
  int readers_ ABSL_GUARDED_BY(mutex_) = 0;
  absl::Status outage_ ABSL_GUARDED_BY(mutex_);
  bool probing_ ABSL_GUARDED_BY(mutex_) = false;
  absl::Status damage_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace headwater::server::sql
