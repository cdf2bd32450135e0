#include "server/ledger/writer.h"

#include <spdlog/spdlog.h>

#include "absl/synchronization/notification.h"
#include "absl/time/clock.h"

namespace headwater::server::sql {
namespace {

// Bounds how long one server keeps the others waiting.
constexpr size_t kLargestBatch = 256;

}  // namespace

struct Writer::Job {
  Work work;
  Company company;
  absl::Status result = {};
  absl::Notification done = {};
};

Writer::Writer(Database& database, Pool& pool)
    : database_(database), pool_(pool), thread_([this] { Serve(); }) {}

Writer::~Writer() {
  {
    const absl::MutexLock lock(&mutex_);
    stopping_ = true;
  }
  thread_.join();
}

absl::Status Writer::Write(Work work, Company company) {
  Job job{work, company};
  {
    const absl::MutexLock lock(&mutex_);
    queue_.push_back(&job);
  }
  if (!job.done.WaitForNotificationWithTimeout(kQueueTimeout)) {
    const absl::MutexLock lock(&mutex_);
    if (std::erase(queue_, &job) > 0) {
      return absl::UnavailableError("ledger: too busy to write; try again");
    }
  }
  job.done.WaitForNotification();
  return job.result;
}

void Writer::Serve() {
  bool failing = false;
  for (std::vector<Job*> batch = NextBatch(); !batch.empty(); batch = NextBatch()) {
    const absl::Status status = pool_.LendToWriter([&](Connection& connection) {
      const bool large = batch.front()->company == Company::kAlone;
      if (large) connection.SetRoomy(true);
      absl::Status committed = Commit(connection, batch);
      // This fails only where the transaction has ended by itself.
      if (!committed.ok()) connection.Execute("ROLLBACK").IgnoreError();
      if (large) connection.SetRoomy(false);
      return committed;
    });
    if (absl::IsUnavailable(status) && !failing) {
      failing = true;
      spdlog::error("writes are failing: {}", std::string(status.message()));
    } else if (status.ok() && failing) {
      failing = false;
      spdlog::info("writes succeed again");
    }
    for (Job* job : batch) {
      if (!status.ok()) job->result = status;
      job->done.Notify();
    }
  }
}

std::vector<Writer::Job*> Writer::NextBatch() {
  const absl::MutexLock lock(&mutex_, absl::Condition(this, &Writer::HasNews));
  std::vector<Job*> batch;
  while (!queue_.empty() && batch.size() < kLargestBatch) {
    const bool alone = queue_.front()->company == Company::kAlone;
    if (alone && !batch.empty()) break;
    batch.push_back(queue_.front());
    queue_.pop_front();
    if (alone) break;
  }
  return batch;
}

absl::Status Writer::Commit(Connection& connection, const std::vector<Job*>& batch) {
  HW_RETURN_IF_ERROR(connection.Begin());
  HW_ASSIGN_OR_RETURN(const Totals before, LockTotals(connection));
  if (before.commits <= last_commit_) {
    return absl::DataLossError(
        absl::StrCat("store: the ledger has gone back from transaction ", last_commit_, " to ",
                     before.commits - 1,
                     ", so acknowledged writes are lost; restart the server to accept that"));
  }
  Transaction transaction(connection);
  transaction.totals = before;
  transaction.unix_micros = absl::ToUnixMicros(absl::Now());
  for (Job* job : batch) {
    job->result = job->work(transaction);
    HW_RETURN_IF_ERROR(transaction.failure());
    if (job->company == Company::kAlone) HW_RETURN_IF_ERROR(job->result);
  }
  const Totals& after = transaction.totals;
  if (after.seeds != before.seeds || after.streams != before.streams) {
    HW_RETURN_IF_ERROR(connection.Execute("UPDATE headwater_ledger SET seeds = $1, streams = $2",
                                          {after.seeds, after.streams}));
  }
  HW_RETURN_IF_ERROR(connection.Execute("COMMIT"));
  last_commit_ = before.commits;
  database_.NoteCommit(last_commit_);
  return absl::OkStatus();
}

}  // namespace headwater::server::sql
