// A ledger in one SQLite file, for one server.
#include <fcntl.h>
#include <spdlog/spdlog.h>
#include <sys/file.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <filesystem>

#include "absl/strings/numbers.h"
#include "core/base/status.h"
#include "server/ledger/cursor_rows.h"
#include "server/ledger/network_disk.h"
#include "server/ledger/schema.h"
#include "server/ledger/sqlite_connection.h"
#include "server/ledger/sqlite_file.h"

namespace headwater::server::sql {
namespace {

constexpr uintmax_t kSmallestPage = 512;

// Beside the ledger lies FILE-lock. Locking it keeps a second server out. It also holds the number
// of the last commit, or 0 after a clean stop: SQLite silently drops the rest of a write-ahead log
// that is damaged or missing, and this number shows that it did.
class SqliteDatabase final : public Database {
 public:
  explicit SqliteDatabase(std::string path) : path_(std::move(path)) {}
  SqliteDatabase(const SqliteDatabase&) = delete;
  SqliteDatabase& operator=(const SqliteDatabase&) = delete;

  ~SqliteDatabase() override {
    if (sound_) anchor_->TidyOnClose();
    anchor_.reset();
    if (sound_ && SizeOfFile(path_ + "-wal") == 0) WriteMark(0);
    if (lock_ >= 0) close(lock_);
  }

  absl::Status Open() {
    std::error_code error;
    const bool exists = std::filesystem::exists(path_, error);
    if (exists && !std::filesystem::is_regular_file(path_, error)) {
      return core::Invalid("store", "must be a file or a postgresql:// URL");
    }
    if (SizeOfFile(path_) > 0) HW_RETURN_IF_ERROR(CheckSqliteHeader(path_));
    WarnOfNetwork();
    HW_RETURN_IF_ERROR(Lock());
    if (SizeOfFile(path_) == 0) {
      if (SizeOfFile(path_ + "-wal") > 0 || (exists && SizeOfFile(path_ + "-lock") > 0)) {
        return absl::DataLossError(
            "store: the ledger is damaged: its file is empty or missing, but its -wal or -lock "
            "file is there; restore a backup, or remove all three to start a new ledger");
      }
      HW_RETURN_IF_ERROR(Create());
    }
    // SQLite would read the rest of a page as zeros. Only a log can make a part of one whole.
    if (SizeOfFile(path_) % kSmallestPage != 0 && SizeOfFile(path_ + "-wal") == 0) {
      return Damaged("its file ends in the middle of a page");
    }
    HW_ASSIGN_OR_RETURN(anchor_, SqliteConnection::Open(path_));
    anchor_->SetRoomy(true);
    HW_ASSIGN_OR_RETURN(const Totals totals, Verify());
    HW_RETURN_IF_ERROR(BringUpToDate());
    anchor_->SetRoomy(false);
    HW_RETURN_IF_ERROR(UseWriteAheadLog(*anchor_));
    // Reading attaches the anchor to the log.
    HW_RETURN_IF_ERROR(ReadFormat(*anchor_).status());
    if (!WriteMark(std::min(ReadMark(), totals.commits))) return FileFailure("write the lock file");
    sound_ = true;
    return absl::OkStatus();
  }

  absl::StatusOr<std::unique_ptr<Connection>> Connect() override {
    return SqliteConnection::Open(path_);
  }
  const std::string& location() const override { return path_; }
  bool shared() const override { return false; }
  // A mark that lags only checks less.
  void NoteCommit(int64_t number) override { WriteMark(number); }
  void NoteDamage() override { sound_ = false; }

 private:
  absl::Status Lock() {
    lock_ = open((path_ + "-lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0644);
    if (lock_ < 0) return FileFailure("write in the ledger's folder");
    if (flock(lock_, LOCK_EX | LOCK_NB) == 0) return absl::OkStatus();
    if (errno != EWOULDBLOCK) return FileFailure("lock the ledger");
    return absl::FailedPreconditionError(
        "store: another server is using this ledger; replicas need a postgresql:// store");
  }

  void WarnOfNetwork() const {
    const absl::string_view kind = NetworkFileSystemOf(std::filesystem::path(path_).parent_path());
    if (kind.empty()) return;
    spdlog::warn(
        "{} is on {}. Across a network, locks and flushes may not hold, so that writes are lost "
        "and ranges given out twice; use a local disk or a postgresql:// store",
        path_, std::string(kind));
  }

  absl::Status Create() {
    unlink((path_ + "-draft").c_str());
    if (ftruncate(lock_, 0) != 0) return FileFailure("create the ledger");
    return BuildSqliteFile(path_, SqliteUse::kServed, [](Connection&) { return absl::OkStatus(); });
  }

  absl::Status BringUpToDate() {
    HW_ASSIGN_OR_RETURN(const int64_t format, ReadFormat(*anchor_));
    if (format == 1) {
      HW_RETURN_IF_ERROR(ChangeWhole(*anchor_, UpgradeFormat1));
      spdlog::info("upgraded the ledger from format 1 to 2");
    }
    // A file that has been served has a write-ahead log, and one from VACUUM INTO has none.
    HW_ASSIGN_OR_RETURN(const Rows mode, anchor_->Run("PRAGMA journal_mode", {}));
    if (mode.at(0).at(0).bytes == "wal") return absl::OkStatus();
    return ChangeWhole(*anchor_, HoldEveryCursor);
  }

  absl::StatusOr<Totals> Verify() {
    HW_ASSIGN_OR_RETURN(const Rows version, anchor_->Run("PRAGMA user_version", {}));
    HW_RETURN_IF_ERROR(CheckFormat(version.at(0).at(0).integer));
    HW_RETURN_IF_ERROR(ReadFormat(*anchor_).status());
    HW_ASSIGN_OR_RETURN(const Rows findings, anchor_->Run("PRAGMA integrity_check(1)", {}));
    if (const std::string& finding = findings.at(0).at(0).bytes; finding != "ok") {
      return Damaged(finding.substr(finding.rfind('\n') + 1));
    }
    const auto ignore = [](absl::string_view, const Rows&) { return absl::OkStatus(); };
    HW_ASSIGN_OR_RETURN(const Totals totals, ReadEveryRow(*anchor_, ignore));
    if (const int64_t mark = ReadMark(); mark > totals.commits) {
      return absl::DataLossError(absl::StrCat(
          "store: the ledger is damaged: it ends at transaction ", totals.commits, ", but ", mark,
          " were acknowledged; if you have restored a backup, remove the -lock file and run "
          "`headwater-server mark-restored`"));
    }
    return totals;
  }

  int64_t ReadMark() const {
    std::array<char, 20> digits = {};
    int64_t mark = 0;
    const bool whole = pread(lock_, digits.data(), digits.size(), 0) == std::ssize(digits);
    return whole && absl::SimpleAtoi({digits.data(), digits.size()}, &mark) ? mark : 0;
  }

  bool WriteMark(int64_t number) const {
    const std::string digits = Digits(number).bytes;
    return pwrite(lock_, digits.data(), digits.size(), 0) == std::ssize(digits);
  }

  const std::string path_;
  int lock_ = -1;
  // Keeps the log and its index open, so that a full disk cannot stop readers from connecting.
  std::unique_ptr<SqliteConnection> anchor_;
  std::atomic<bool> sound_ = false;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Database>> OpenSqlite(const std::string& file) {
  std::error_code error;
  std::filesystem::path path = std::filesystem::absolute(file, error);
  // Every name of one file must lead to the same lock.
  if (!error) path = std::filesystem::weakly_canonical(path, error);
  if (error) return core::Invalid("store", error.message(), ": ", file);
  auto database = std::make_unique<SqliteDatabase>(path.string());
  HW_RETURN_IF_ERROR(NamingFile(database->Open(), path.string()));
  return database;
}

}  // namespace headwater::server::sql
