#pragma once

#include "absl/status/status.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "server/ledger/ledger_state.h"

namespace headwater::server::sql {

// Counts what goes wrong with writes, and logs each kind at most once a minute. Safe to share
// between threads.
class Trouble {
 public:
  // How a transaction ended. One that was refused did not fail.
  void NoteTransaction(const absl::Status& outcome);
  // What a caller was told.
  void NoteAnswer(const absl::Status& answer);

  LedgerState state() const;

 private:
  static bool Due(absl::Time& last_logged);

  mutable absl::Mutex mutex_;
  LedgerState state_ ABSL_GUARDED_BY(mutex_);
  bool failure_was_logged_ ABSL_GUARDED_BY(mutex_) = false;
  absl::Time failure_logged_ ABSL_GUARDED_BY(mutex_) = absl::InfinitePast();
  absl::Time behind_logged_ ABSL_GUARDED_BY(mutex_) = absl::InfinitePast();
  absl::Time held_logged_ ABSL_GUARDED_BY(mutex_) = absl::InfinitePast();
  absl::Time full_logged_ ABSL_GUARDED_BY(mutex_) = absl::InfinitePast();
};

// Adds the reason to a failure of the database, and leaves any other status alone.
absl::Status WithLedgerReason(absl::Status status);

}  // namespace headwater::server::sql
