#include "server/ledger/trouble.h"

#include <spdlog/spdlog.h>

#include <utility>

#include "absl/time/clock.h"
#include "core/base/locks.h"
#include "proto/mapping/errors.h"

namespace headwater::server::sql {

void Trouble::NoteTransaction(const absl::Status& outcome) {
  const MutexLock lock(mutex_);
  if (absl::IsUnavailable(outcome) || absl::IsDataLoss(outcome)) {
    state_.write_failure = outcome;
    ++state_.failed_transactions;
    if (!Due(failure_logged_)) return;
    failure_was_logged_ = true;
    spdlog::error("writes are failing: {}", std::string(outcome.message()));
  } else if (outcome.ok()) {
    state_.write_failure = outcome;
    if (std::exchange(failure_was_logged_, false)) spdlog::info("writes succeed again");
  }
}

void Trouble::NoteAnswer(const absl::Status& answer) {
  if (answer.ok()) return;
  const auto note = [&answer](uint64_t& count, absl::Time& last_logged) {
    ++count;
    if (!Due(last_logged)) return;
    spdlog::warn("refused a write ({} of this kind so far): {}", count,
                 std::string(answer.message()));
  };
  const v1::ErrorReason reason = mapping::ReasonOf(answer);
  const MutexLock lock(mutex_);
  if (reason == v1::ERROR_REASON_LEDGER_BEHIND) note(state_.behind, behind_logged_);
  if (reason == v1::ERROR_REASON_CURSOR_HELD) note(state_.held, held_logged_);
  if (reason == v1::ERROR_REASON_LEDGER_FULL) note(state_.full, full_logged_);
}

LedgerState Trouble::state() const {
  const MutexLock lock(mutex_);
  return state_;
}

bool Trouble::Due(absl::Time& last_logged) {
  const absl::Time now = absl::Now();
  if (absl::AbsDuration(now - last_logged) < absl::Minutes(1)) return false;
  last_logged = now;
  return true;
}

absl::Status WithLedgerReason(absl::Status status) {
  if (absl::IsUnavailable(status)) {
    return mapping::Because(v1::ERROR_REASON_LEDGER_UNAVAILABLE, std::move(status));
  }
  if (!absl::IsDataLoss(status)) return status;
  return mapping::Because(v1::ERROR_REASON_LEDGER_DAMAGED, std::move(status));
}

}  // namespace headwater::server::sql
