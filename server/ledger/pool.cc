#include "server/ledger/pool.h"

#include <spdlog/spdlog.h>

#include "core/base/status.h"

#include "core/base/locks.h"
#include "server/scheduler/checkpoints.h"

namespace headwater::server::sql {

absl::Status Pool::LendToReader(Work work) {
  AboutToWait();
  {
    const MutexLock lock(mutex_);
    if (!mutex_.AwaitWithTimeout(absl::Condition(this, &Pool::HasRoom), kQueueTimeout)) {
      return absl::UnavailableError("ledger: too busy to read; try again");
    }
    ++readers_;
  }
  absl::Status status = Lend(work);
  const MutexLock lock(mutex_);
  --readers_;
  return status;
}

absl::Status Pool::LendToWriter(Work work) {
  {
    const MutexLock lock(mutex_);
    HW_RETURN_IF_ERROR(damage_);
  }
  return Lend(work);
}

absl::Status Pool::Lend(Work work) {
  HW_ASSIGN_OR_RETURN(std::unique_ptr<Connection> connection, Take());
  absl::Status status = work(*connection);
  const bool lost = absl::IsUnavailable(status) && !connection->Alive();
  const MutexLock lock(mutex_);
  if (absl::IsDataLoss(status) && damage_.ok()) {
    damage_ = status;
    database_.NoteDamage();
    spdlog::critical("{}; no more writes to {}", std::string(status.message()),
                     database_.location());
  }
  if (lost) {
    NoteOutage(status);
  } else {
    idle_.push_back(std::move(connection));
  }
  return status;
}

absl::StatusOr<std::unique_ptr<Connection>> Pool::Take() {
  bool probe = false;
  {
    const MutexLock lock(mutex_);
    if (!outage_.ok()) {
      if (probing_) return outage_;
      probe = probing_ = true;
      idle_.clear();
    }
    while (!idle_.empty()) {
      std::unique_ptr<Connection> connection = std::move(idle_.back());
      idle_.pop_back();
      if (connection->Alive()) return connection;
    }
  }
  absl::StatusOr<std::unique_ptr<Connection>> connection = database_.Connect();
  const MutexLock lock(mutex_);
  if (probe) probing_ = false;
  if (!connection.ok()) {
    NoteOutage(connection.status());
  } else if (!outage_.ok()) {
    outage_ = absl::OkStatus();
    spdlog::info("the ledger at {} answers again", database_.location());
  }
  return connection;
}

void Pool::NoteOutage(const absl::Status& cause) {
  if (outage_.ok()) spdlog::error("{}", std::string(cause.message()));
  outage_ = cause;
}

}  // namespace headwater::server::sql
