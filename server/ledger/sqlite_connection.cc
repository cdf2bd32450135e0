#include "server/ledger/sqlite_connection.h"

#include <cerrno>
#include <system_error>

#include "absl/strings/str_replace.h"
#include "core/base/status.h"
#include "server/ledger/rows.h"

namespace headwater::server::sql {
namespace {

int BindSqlite(sqlite3_stmt* statement, int place, const Value& value) {
  const std::string& bytes = value.bytes;
  switch (value.kind) {
    case Value::Kind::kInteger:
      return sqlite3_bind_int64(statement, place, value.integer);
    case Value::Kind::kText:
      return sqlite3_bind_text64(statement, place, bytes.data(), bytes.size(), SQLITE_STATIC,
                                 SQLITE_UTF8);
    case Value::Kind::kBlob:
      return sqlite3_bind_blob64(statement, place, bytes.data(), bytes.size(), SQLITE_STATIC);
  }
  return SQLITE_MISUSE;
}

Row ReadSqliteRow(sqlite3_stmt* statement) {
  const int columns = sqlite3_column_count(statement);
  Row row;
  row.reserve(columns);
  for (int column = 0; column < columns; ++column) {
    const int type = sqlite3_column_type(statement, column);
    if (type == SQLITE_INTEGER) {
      row.emplace_back(static_cast<int64_t>(sqlite3_column_int64(statement, column)));
    } else {
      const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement, column));
      row.emplace_back(absl::string_view(bytes, sqlite3_column_bytes(statement, column)));
      if (type == SQLITE_BLOB) row.back().kind = Value::Kind::kBlob;
    }
  }
  return row;
}

}  // namespace

absl::StatusOr<std::unique_ptr<SqliteConnection>> SqliteConnection::Open(const std::string& path,
                                                                         bool read_only) {
  std::unique_ptr<SqliteConnection> connection(new SqliteConnection());
  const int flags =
      SQLITE_OPEN_NOMUTEX | (read_only ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE);
  errno = 0;
  if (sqlite3_open_v2(path.c_str(), &connection->handle_, flags, nullptr) != SQLITE_OK) {
    return connection->Failure();
  }
  sqlite3_db_config(connection->handle_, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
  if (!read_only && sqlite3_db_readonly(connection->handle_, "main") == 1) {
    return absl::UnavailableError(
        "ledger: this user may not write to its file, or its disk is read-only");
  }
  sqlite3_busy_timeout(connection->handle_, 2000);
  for (const char* setting :
       {"PRAGMA synchronous = FULL", "PRAGMA cell_size_check = ON", "PRAGMA temp_store = MEMORY",
        "PRAGMA journal_size_limit = 16777216"}) {
    HW_RETURN_IF_ERROR(connection->Execute(setting));
  }
  connection->SetRoomy(false);
  return connection;
}

SqliteConnection::~SqliteConnection() {
  for (const auto& [text, statement] : prepared_) sqlite3_finalize(statement);
  sqlite3_close(handle_);
}

absl::StatusOr<Rows> SqliteConnection::Run(absl::string_view statement, const Row& parameters) {
  errno = 0;
  sqlite3_stmt*& prepared = prepared_[statement];
  if (prepared == nullptr) {
    const std::string numbered = absl::StrReplaceAll(statement, {{"$", "?"}});
    if (sqlite3_prepare_v3(handle_, numbered.c_str(), -1, SQLITE_PREPARE_PERSISTENT, &prepared,
                           nullptr) != SQLITE_OK) {
      // The statements are fixed, so one that does not compile means that the tables changed.
      if (sqlite3_errcode(handle_) == SQLITE_ERROR) return Damaged(sqlite3_errmsg(handle_));
      return Failure();
    }
  }
  int place = 0;
  for (const Value& parameter : parameters) {
    if (BindSqlite(prepared, ++place, parameter) != SQLITE_OK) return Failure();
  }
  Rows rows;
  int step = SQLITE_OK;
  while ((step = sqlite3_step(prepared)) == SQLITE_ROW) rows.push_back(ReadSqliteRow(prepared));
  const absl::Status status = step == SQLITE_DONE ? absl::OkStatus() : Failure();
  sqlite3_reset(prepared);
  HW_RETURN_IF_ERROR(status);
  return rows;
}

absl::Status SqliteConnection::Begin() {
  int moved = 0;
  sqlite3_file_control(handle_, "main", SQLITE_FCNTL_HAS_MOVED, &moved);
  if (moved != 0) return Damaged("its file was removed or replaced while the server ran");
  return Execute("BEGIN IMMEDIATE");
}

void SqliteConnection::SetRoomy(bool roomy) {
  // In KiB. A failure costs only speed.
  sqlite3_exec(handle_, roomy ? "PRAGMA cache_size = -131072" : "PRAGMA cache_size = -8192",
               nullptr, nullptr, nullptr);
}

void SqliteConnection::TidyOnClose() {
  sqlite3_db_config(handle_, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, nullptr);
}

absl::Status SqliteConnection::Failure() const {
  // sqlite3_system_errno is not set for a full disk, nor for a commit that fails.
  const int system_error = errno;
  const int code = sqlite3_errcode(handle_);
  if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB) return Damaged(sqlite3_errmsg(handle_));
  const bool from_system =
      system_error != 0 && (code == SQLITE_IOERR || code == SQLITE_FULL ||
                            code == SQLITE_CANTOPEN || code == SQLITE_READONLY);
  const std::string cause =
      absl::StrCat(std::generic_category().message(system_error), " (errno ", system_error, "); ");
  return absl::UnavailableError(absl::StrCat(
      "ledger: cannot be read or written: ", from_system ? cause : "", sqlite3_errmsg(handle_),
      " (SQLite's extended code ", sqlite3_extended_errcode(handle_), ")"));
}

}  // namespace headwater::server::sql
