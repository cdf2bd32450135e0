#include "server/ledger/sqlite_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <filesystem>
#include <fstream>

#include "absl/cleanup/cleanup.h"
#include "server/ledger/schema.h"
#include "server/ledger/sqlite_connection.h"

namespace headwater::server::sql {
namespace {

// SQLite's header keeps an application's ID, big-endian, at byte 68.
constexpr absl::string_view kApplicationTag = "Hdwr";
constexpr int kApplicationId = 0x48647772;

absl::Status FillDraft(const std::string& draft, SqliteUse use, ConnectionWork fill) {
  HW_ASSIGN_OR_RETURN(const auto connection, SqliteConnection::Open(draft));
  HW_RETURN_IF_ERROR(connection->Execute("PRAGMA journal_mode = MEMORY"));
  HW_RETURN_IF_ERROR(ChangeWhole(*connection, [&](Connection& target) -> absl::Status {
    HW_RETURN_IF_ERROR(target.Execute(absl::StrCat("PRAGMA application_id = ", kApplicationId)));
    HW_RETURN_IF_ERROR(CreateTables(target));
    return fill(target);
  }));
  connection->TidyOnClose();
  return use == SqliteUse::kServed ? UseWriteAheadLog(*connection) : absl::OkStatus();
}

absl::Status FlushFolderOf(const std::string& path) {
  const int folder = open((std::filesystem::path(path).parent_path() / ".").c_str(), O_RDONLY);
  if (folder < 0) return FileFailure("open the ledger's folder");
  absl::Status flushed =
      fsync(folder) == 0 ? absl::OkStatus() : FileFailure("flush the ledger's folder");
  close(folder);
  return flushed;
}

}  // namespace

absl::Status FileFailure(absl::string_view action) {
  return absl::UnavailableError(
      absl::StrCat("store: cannot ", action, ": ", std::generic_category().message(errno)));
}

absl::Status NamingFile(const absl::Status& status, absl::string_view path) {
  return {status.code(), absl::StrCat(status.message(), " [", path, "]")};
}

uintmax_t SizeOfFile(const std::string& path) {
  std::error_code error;
  const uintmax_t size = std::filesystem::file_size(path, error);
  return error ? 0 : size;
}

absl::Status CheckSqliteHeader(const std::string& path) {
  std::array<char, 72> header = {};
  std::ifstream file(path, std::ios::binary);
  if (!file) return FileFailure("read the file");
  file.read(header.data(), header.size());
  if (absl::string_view(&header[68], 4) == kApplicationTag) return absl::OkStatus();
  return absl::DataLossError(
      "store: the file is damaged or is not a Headwater ledger; it is left as it is");
}

absl::Status UseWriteAheadLog(Connection& connection) {
  HW_ASSIGN_OR_RETURN(const Rows mode, connection.Run("PRAGMA journal_mode = WAL", {}));
  if (mode.at(0).at(0).bytes == "wal") return absl::OkStatus();
  return absl::UnavailableError("store: the file system cannot hold a write-ahead log");
}

absl::Status BuildSqliteFile(const std::string& path, SqliteUse use, ConnectionWork fill) {
  const std::string draft = path + "-draft";
  const int made = open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644);
  if (made < 0) return FileFailure(absl::StrCat("create ", draft));
  close(made);
  absl::Cleanup discard = [&draft] { unlink(draft.c_str()); };
  HW_RETURN_IF_ERROR(FillDraft(draft, use, fill));
  if (rename(draft.c_str(), path.c_str()) != 0) return FileFailure("create the ledger");
  std::move(discard).Cancel();
  return FlushFolderOf(path);
}

absl::Status ReadSqlite(const std::string& file, ConnectionWork work) {
  HW_RETURN_IF_ERROR(NamingFile(CheckSqliteHeader(file), file));
  HW_ASSIGN_OR_RETURN(const auto connection, SqliteConnection::Open(file, /*read_only=*/true));
  HW_RETURN_IF_ERROR(connection->Execute("BEGIN"));
  return work(*connection);
}

absl::Status CreateSqlite(const std::string& file, ConnectionWork fill) {
  for (const char* suffix : {"", "-wal", "-lock"}) {
    std::error_code error;
    if (!std::filesystem::exists(std::filesystem::symlink_status(file + suffix, error))) continue;
    return absl::AlreadyExistsError(
        absl::StrCat("store: ", file, suffix, " is there already, and is never overwritten"));
  }
  return BuildSqliteFile(file, SqliteUse::kCopy, fill);
}

}  // namespace headwater::server::sql
