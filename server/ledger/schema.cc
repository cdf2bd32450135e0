#include "server/ledger/schema.h"

#include <array>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "core/base/status.h"
#include "server/ledger/rows.h"

namespace headwater::server::sql {
namespace {

// Format 1. Any change here or in rows.cc needs a new format, and a way to open this one.
constexpr std::array kDefinitions = {
    "CREATE TABLE headwater_ledger (format @int, commits @int, seeds @int, streams @int)",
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

absl::StatusOr<Totals> TotalsOf(Connection& connection, absl::string_view statement) {
  HW_ASSIGN_OR_RETURN(const Rows rows, connection.Run(statement, {}));
  if (rows.size() != 1) return Damaged("headwater_ledger must have one row");
  const Row& row = rows.front();
  HW_RETURN_IF_ERROR(CheckFormat(row[0].integer));
  if (row.size() != 4) return Damaged("headwater_ledger must have four columns");
  return Totals{row[1].integer, row[2].integer, row[3].integer};
}

// Walks a table by its key, which is its first `width` columns, and counts its rows.
absl::StatusOr<int64_t> CheckTable(Connection& connection, absl::string_view table,
                                   absl::string_view key, int width) {
  const std::string statement =
      absl::StrCat("SELECT * FROM ", table, " WHERE (", key, ") > ", Placeholders(1, width),
                   " ORDER BY ", key, " LIMIT 1000");
  Row after(width, std::string());
  int64_t count = 0;
  while (true) {
    HW_ASSIGN_OR_RETURN(const Rows rows, connection.Run(statement, after));
    if (rows.empty()) return count;
    for (const Row& row : rows) HW_RETURN_IF_ERROR(CheckSeal(row));
    count += std::ssize(rows);
    after.assign(rows.back().begin(), rows.back().begin() + width);
  }
}

}  // namespace

absl::Status CreateTables(Connection& connection, const Dialect& dialect) {
  const std::string text = absl::StrCat(dialect.text, " NOT NULL");
  const std::string blob = absl::StrCat(dialect.blob, " NOT NULL");
  for (const char* definition : kDefinitions) {
    HW_RETURN_IF_ERROR(
        connection.Execute(absl::StrReplaceAll(definition, {{"@int", "BIGINT NOT NULL"},
                                                            {"@text", text},
                                                            {"@blob", blob},
                                                            {"@options", dialect.table_options}})));
  }
  return connection.Execute("INSERT INTO headwater_ledger VALUES ($1, 0, 0, 0)", {kLedgerFormat});
}

absl::Status CheckFormat(int64_t format) {
  if (format < 1) return Damaged("it has no format version");
  if (format == kLedgerFormat) return absl::OkStatus();
  return absl::FailedPreconditionError(absl::StrCat("store: the ledger has format ", format,
                                                    ", which is newer than this server's ",
                                                    kLedgerFormat, "; run a later release"));
}

absl::StatusOr<Totals> ReadTotals(Connection& connection) {
  return TotalsOf(connection, "SELECT * FROM headwater_ledger");
}

absl::StatusOr<Totals> LockTotals(Connection& connection) {
  return TotalsOf(connection,
                  "UPDATE headwater_ledger SET commits = commits + 1"
                  " RETURNING format, commits, seeds, streams");
}

absl::Status CheckAllRows(Connection& connection, const Totals& totals) {
  HW_ASSIGN_OR_RETURN(const int64_t seeds, CheckTable(connection, "headwater_seeds", "id", 1));
  HW_ASSIGN_OR_RETURN(const int64_t streams,
                      CheckTable(connection, "headwater_streams", "stream", 1));
  if (seeds != totals.seeds || streams != totals.streams) {
    return Damaged(absl::StrCat("it should hold ", totals.seeds, " seeds and ", totals.streams,
                                " streams, and holds ", seeds, " and ", streams));
  }
  HW_RETURN_IF_ERROR(CheckTable(connection, "headwater_claims", "stream, worker", 2).status());
  HW_RETURN_IF_ERROR(CheckTable(connection, "headwater_cursors", "stream, substream", 2).status());
  HW_RETURN_IF_ERROR(CheckTable(connection, "headwater_verdicts", "stream", 1).status());
  return CheckTable(connection, "headwater_moves", "stream, substream, request", 3).status();
}

}  // namespace headwater::server::sql
