// A ledger's file as the operating system sees it.
#pragma once

#include <cstdint>
#include <string>

#include "server/ledger/sql.h"

namespace headwater::server::sql {

// With errno's words.
absl::Status FileFailure(absl::string_view action);
absl::Status NamingFile(const absl::Status& status, absl::string_view path);

// 0 for a file that is not there.
uintmax_t SizeOfFile(const std::string& path);

// Looks without SQLite, which may write to a database just by opening it.
absl::Status CheckSqliteHeader(const std::string& path);

// A file that is to be served has a write-ahead log from the start, and a copy has none.
absl::Status UseWriteAheadLog(Connection& connection);
enum class SqliteUse { kServed, kCopy };

// Builds a ledger as FILE-draft and renames it, so that a crash leaves a whole one or none.
absl::Status BuildSqliteFile(const std::string& path, SqliteUse use, ConnectionWork fill);

}  // namespace headwater::server::sql
