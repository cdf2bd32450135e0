#include "server/ledger/schema.h"

#include <array>
#include <span>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "server/ledger/history.h"

namespace headwater::server::sql {
namespace {

// Any change here, or to what a row holds, needs a new format and a way to open the old ones.
constexpr std::array kFormat1 = {
    "CREATE TABLE headwater_ledger (format @int, commits @int, seeds @int, streams @int)",
    "INSERT INTO headwater_ledger VALUES (1, 0, 0, 0)",
    "CREATE TABLE headwater_seeds (id @text, record @blob, seal @int, PRIMARY KEY (id)) @options",
    "CREATE TABLE headwater_streams (stream @text, seed @text, stream_index @text, serial @int,"
    " record @blob, seal @int, PRIMARY KEY (stream), UNIQUE (stream_index, seed), UNIQUE (serial))"
    " @options",
    "CREATE TABLE headwater_claims (stream @text, worker @text, substream @text, displaced @int,"
    " made @int, seal @int, PRIMARY KEY (stream, worker), UNIQUE (substream, stream)) @options",
    "CREATE TABLE headwater_cursors (stream @text, substream @text, place @text, seal @int,"
    " PRIMARY KEY (stream, substream)) @options",
    "CREATE TABLE headwater_moves (stream @text, substream @text, request @text, digest @text,"
    " origin @text, destination @text, made @int, seal @int,"
    " PRIMARY KEY (stream, substream, request)) @options",
    "CREATE INDEX headwater_moves_by_age ON headwater_moves (made)",
    "CREATE TABLE headwater_verdicts (stream @text, failed @int, revision @int, record @blob,"
    " seal @int, PRIMARY KEY (stream)) @options",
    "CREATE INDEX headwater_verdicts_by_revision ON headwater_verdicts (failed, revision)",
};

// Format 2 leaves those rows as they are. headwater_ledger keeps its columns, so that a server of
// format 1 can say that it is too old, but only `format` has a meaning.
constexpr std::array kAddedByFormat2 = {
    "CREATE TABLE headwater_commits (number @int, run @int, home @int, restored @int, seeds @int,"
    " streams @int, claims @int, cursors @int, moves @int, holds @int, seal @int,"
    " PRIMARY KEY (number), UNIQUE (run, number)) @options",
    "CREATE TABLE headwater_holds (stream @text, substream @text, cause @int, since @int,"
    " seen @text, cleared @text, rewound @int, seal @int, PRIMARY KEY (stream, substream)) "
    "@options",
    "CREATE INDEX headwater_holds_in_force ON headwater_holds (stream, substream) WHERE cause > 0",
    "CREATE TABLE headwater_openings (scope @text, seal @int, PRIMARY KEY (scope)) @options",
    "CREATE TABLE headwater_usage (stream @text, record @blob, seal @int, PRIMARY KEY (stream))"
    " @options",
};

constexpr std::array kSqliteToFormat2 = {
    "DROP TABLE headwater_ledger",
    "CREATE TABLE headwater_ledger (format @int, commits @int, seeds @int, streams @int,"
    " PRIMARY KEY (format)) @options",
    "INSERT INTO headwater_ledger VALUES (2, 0, 0, 0)",
    "PRAGMA user_version = 2",
};

// The key comes first, since a table that is published cannot be updated without one. A running
// server of format 1 starts each write by adding to `commits`. The constraint makes that fail as
// UNAVAILABLE, which its clients retry on another replica.
constexpr std::array kPostgresToFormat2 = {
    "ALTER TABLE headwater_ledger DROP CONSTRAINT IF EXISTS headwater_ledger_pkey,"
    " ADD PRIMARY KEY (format)",
    "UPDATE headwater_ledger SET format = 2, commits = 0, seeds = 0, streams = 0",
    "ALTER TABLE headwater_ledger ADD CONSTRAINT format_2_needs_a_newer_server CHECK (commits = 0)",
};

struct Table {
  absl::string_view name;
  absl::string_view key;  // Its first `width` columns.
  int width;
  int64_t Totals::*count = nullptr;
  int64_t since_format = 1;
};

constexpr std::array kTables = {
    Table{"headwater_seeds", "id", 1, &Totals::seeds},
    Table{"headwater_streams", "stream", 1, &Totals::streams},
    Table{"headwater_claims", "stream, worker", 2, &Totals::claims},
    Table{"headwater_cursors", "stream, substream", 2, &Totals::cursors},
    Table{"headwater_moves", "stream, substream, request", 3, &Totals::moves},
    Table{"headwater_verdicts", "stream", 1},
    Table{"headwater_commits", "number", 1, nullptr, 2},
    Table{"headwater_holds", "stream, substream", 2, &Totals::holds, 2},
    Table{"headwater_openings", "scope", 1, nullptr, 2},
    Table{"headwater_usage", "stream", 1, nullptr, 2},
};

absl::Status Define(Connection& connection, std::span<const char* const> definitions) {
  const bool postgres = connection.dialect() == Dialect::kPostgres;
  for (const char* definition : definitions) {
    // Text must compare byte by byte.
    HW_RETURN_IF_ERROR(connection.Execute(absl::StrReplaceAll(
        definition, {{"@int", "BIGINT NOT NULL"},
                     {"@text", postgres ? "TEXT COLLATE \"C\" NOT NULL" : "TEXT NOT NULL"},
                     {"@blob", postgres ? "BYTEA NOT NULL" : "BLOB NOT NULL"},
                     {"@options", postgres ? "" : "WITHOUT ROWID"}})));
  }
  return absl::OkStatus();
}

absl::StatusOr<Totals> CountFormat1(Connection& connection) {
  HW_ASSIGN_OR_RETURN(
      const Rows rows,
      connection.Run("SELECT commits, seeds, streams, (SELECT count(*) FROM headwater_claims),"
                     " (SELECT count(*) FROM headwater_cursors),"
                     " (SELECT count(*) FROM headwater_moves) FROM headwater_ledger",
                     {}));
  const Row& row = rows.at(0);
  return Totals{.commits = row[0].integer,
                .run = NewRunId(),
                .seeds = row[1].integer,
                .streams = row[2].integer,
                .claims = row[3].integer,
                .cursors = row[4].integer,
                .moves = row[5].integer};
}

// Walks a table by its key, and counts its rows.
absl::StatusOr<int64_t> WalkTable(Connection& connection, const Table& table,
                                  absl::FunctionRef<absl::Status(const Rows&)> take) {
  const std::string all = absl::StrCat("SELECT * FROM ", table.name);
  const std::string page = absl::StrCat(" ORDER BY ", table.key, " LIMIT 1000");
  const std::string next =
      absl::StrCat(all, " WHERE (", table.key, ") > ", Placeholders(1, table.width), page);
  Row after;
  int64_t count = 0;
  while (true) {
    HW_ASSIGN_OR_RETURN(const Rows rows, connection.Run(after.empty() ? all + page : next, after));
    if (rows.empty()) return count;
    for (const Row& row : rows) HW_RETURN_IF_ERROR(CheckSeal(row));
    HW_RETURN_IF_ERROR(take(rows));
    count += std::ssize(rows);
    after.assign(rows.back().begin(), rows.back().begin() + table.width);
  }
}

}  // namespace

absl::Status CheckFormat(int64_t format) {
  if (format < 1) return Damaged("it has no format version");
  if (format <= kLedgerFormat) return absl::OkStatus();
  return absl::FailedPreconditionError(absl::StrCat("store: the ledger has format ", format,
                                                    ", which is newer than this server's ",
                                                    kLedgerFormat, "; run a later release"));
}

absl::StatusOr<int64_t> ReadFormat(Connection& connection) {
  HW_ASSIGN_OR_RETURN(const Rows rows, connection.Run("SELECT format FROM headwater_ledger", {}));
  if (rows.size() != 1) return Damaged("headwater_ledger must have one row");
  HW_RETURN_IF_ERROR(CheckFormat(rows[0][0].integer));
  return rows[0][0].integer;
}

absl::Status CreateTables(Connection& connection) {
  HW_RETURN_IF_ERROR(Define(connection, kFormat1));
  return UpgradeFormat1(connection);
}

absl::Status UpgradeFormat1(Connection& connection) {
  HW_ASSIGN_OR_RETURN(Totals totals, CountFormat1(connection));
  HW_ASSIGN_OR_RETURN(totals.home, connection.Home());
  HW_RETURN_IF_ERROR(connection.dialect() == Dialect::kPostgres
                         ? Define(connection, kPostgresToFormat2)
                         : Define(connection, kSqliteToFormat2));
  HW_RETURN_IF_ERROR(Define(connection, kAddedByFormat2));
  Session session(connection);
  return BeginRun(session, totals);
}

absl::Status DowngradeToFormat1(Connection& connection) {
  Session session(connection);
  HW_ASSIGN_OR_RETURN(const Totals totals, ReadTotals(session));
  HW_RETURN_IF_ERROR(connection.Execute(
      connection.dialect() == Dialect::kPostgres
          ? "ALTER TABLE headwater_ledger DROP CONSTRAINT IF EXISTS format_2_needs_a_newer_server"
          : "PRAGMA user_version = 1"));
  for (const Table& table : kTables) {
    if (table.since_format == 1) continue;
    HW_RETURN_IF_ERROR(connection.Execute(absl::StrCat("DROP TABLE ", table.name)));
  }
  return connection.Execute(
      "UPDATE headwater_ledger SET format = 1, commits = $1, seeds = $2, streams = $3",
      {totals.commits, totals.seeds, totals.streams});
}

absl::StatusOr<Totals> ReadEveryRow(
    Connection& connection,
    absl::FunctionRef<absl::Status(absl::string_view table, const Rows& rows)> take) {
  Session session(connection);
  HW_ASSIGN_OR_RETURN(const int64_t format, ReadFormat(connection));
  HW_ASSIGN_OR_RETURN(const Totals totals,
                      format == 1 ? CountFormat1(connection) : ReadTotals(session));
  for (const Table& table : kTables) {
    if (table.since_format > format) continue;
    const auto take_page = [&](const Rows& rows) { return take(table.name, rows); };
    HW_ASSIGN_OR_RETURN(const int64_t count, WalkTable(connection, table, take_page));
    if (table.count != nullptr && count != totals.*table.count) {
      return Damaged(
          absl::StrCat(table.name, " should have ", totals.*table.count, " rows, and has ", count));
    }
  }
  return totals;
}

}  // namespace headwater::server::sql
