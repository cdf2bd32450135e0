#include "server/ledger/writer.h"

#include <spdlog/spdlog.h>

#include <utility>

#include "absl/synchronization/notification.h"
#include "core/base/locks.h"
#include "server/ledger/cursor_rows.h"
#include "server/ledger/history.h"
#include "server/scheduler/checkpoints.h"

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

Writer::Writer(Database& database, Pool& pool, Trouble& trouble)
    : database_(database), pool_(pool), trouble_(trouble), run_(NewRunId()), thread_([this] {
        Serve();
      }) {}

Writer::~Writer() {
  {
    const MutexLock lock(mutex_);
    stopping_ = true;
  }
  thread_.join();
}

absl::Status Writer::Write(Work work, Company company) {
  AboutToWait();
  ForbidRestart();
  Job job{work, company};
  {
    const MutexLock lock(mutex_);
    queue_.push_back(&job);
  }
  if (!job.done.WaitForNotificationWithTimeout(kQueueTimeout)) {
    const MutexLock lock(mutex_);
    if (std::erase(queue_, &job) > 0) {
      return absl::UnavailableError("ledger: too busy to write; try again");
    }
  }
  job.done.WaitForNotification();
  return job.result;
}

void Writer::Serve() {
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
    trouble_.NoteTransaction(status);
    if (std::exchange(went_back_, false) && database_.shared()) HoldCursorsForOthers();
    for (Job* job : batch) {
      if (!status.ok()) job->result = status;
      job->done.Notify();
    }
  }
}

std::vector<Writer::Job*> Writer::NextBatch() {
  const MutexLock lock(mutex_, absl::Condition(this, &Writer::HasNews));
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
  Transaction transaction(connection);
  HW_RETURN_IF_ERROR(NumberTransaction(transaction, run_));
  for (Job* job : batch) {
    job->result = job->work(transaction);
    HW_RETURN_IF_ERROR(transaction.failure());
    if (job->company == Company::kAlone) HW_RETURN_IF_ERROR(job->result);
  }
  std::vector<CursorState> moved;
  for (auto& [key, cursor] : transaction.moved) moved.push_back(std::move(cursor));
  HW_RETURN_IF_ERROR(SaveCursors(transaction, moved));
  HW_RETURN_IF_ERROR(Record(transaction));
  if (absl::Status committed = connection.Execute("COMMIT"); !committed.ok()) {
    // Some copy of the database may have it all the same, and must not pass for what comes next.
    run_ = NewRunId();
    return committed;
  }
  last_commit_ = transaction.totals;
  database_.NoteCommit(transaction.totals.commits);
  return absl::OkStatus();
}

absl::Status Writer::Record(Transaction& transaction) {
  if (!last_commit_) return BeginRun(transaction, transaction.totals);
  const Totals& last = *last_commit_;
  if (last.run == run_) {
    HW_ASSIGN_OR_RETURN(const bool kept,
                        ContinueRun(transaction, transaction.totals, last.commits));
    if (kept) return absl::OkStatus();
  } else {
    HW_ASSIGN_OR_RETURN(const int64_t kept, LastCommitOf(transaction, last.run));
    if (kept >= last.commits) return BeginRun(transaction, transaction.totals);
  }
  went_back_ = true;
  return absl::DataLossError(
      absl::StrCat("store: the ledger has gone back: it lacks transaction ", last.commits,
                   ", so acknowledged writes are lost; restart the server to accept that"));
}

// Other replicas may have lost nothing of their own, and would give out the lost ranges again.
void Writer::HoldCursorsForOthers() {
  const auto connection = database_.Connect();
  const absl::Status held =
      connection.ok() ? ChangeWhole(**connection, HoldEveryCursor) : connection.status();
  if (held.ok()) {
    spdlog::critical("every cursor is now held; see `headwater cursor holds`");
  } else {
    spdlog::critical("run `headwater-server mark-restored`, since this server could not: {}",
                     std::string(held.message()));
  }
}

}  // namespace headwater::server::sql
