#include "server/ledger/upkeep.h"

#include "server/ledger/cursor_rows.h"
#include "server/ledger/history.h"
#include "server/ledger/postgres_url.h"
#include "server/ledger/schema.h"

namespace headwater::server {
namespace sql {
namespace {

absl::Status ReadStore(const std::string& store, ConnectionWork work) {
  return LooksLikeUrl(store) ? ReadPostgres(store, work) : ReadSqlite(store, work);
}

absl::StatusOr<bool> HoldsAnything(Session& session) {
  HW_ASSIGN_OR_RETURN(const Totals totals, ReadTotals(session));
  HW_ASSIGN_OR_RETURN(const Rows held,
                      session.Run("SELECT 1 FROM headwater_holds WHERE cause > 0 LIMIT 1"));
  return totals.restored != 0 || !held.empty();
}

absl::StatusOr<CopiedLedger> CopyRows(Connection& source, Connection& target) {
  Session session(target);
  HW_RETURN_IF_ERROR(target.Execute("DELETE FROM headwater_commits"));
  const auto insert = [&](absl::string_view table, const Rows& rows) {
    return session.RunInBlocks(absl::StrCat("INSERT INTO ", table), rows).status();
  };
  HW_ASSIGN_OR_RETURN(const Totals totals, ReadEveryRow(source, insert));
  HW_ASSIGN_OR_RETURN(const int64_t format, ReadFormat(source));
  if (format == 1) HW_RETURN_IF_ERROR(BeginRun(session, totals));
  HW_ASSIGN_OR_RETURN(const bool had_holds, HoldsAnything(session));
  HW_RETURN_IF_ERROR(HoldEveryCursor(target));
  return CopiedLedger{totals.seeds, totals.streams, totals.claims, totals.cursors, had_holds};
}

// It looks first, since opening a mistyped store would create a ledger there.
absl::StatusOr<int64_t> FormatOfStore(const std::string& store) {
  absl::StatusOr<int64_t> format;
  HW_RETURN_IF_ERROR(ReadStore(store, [&](Connection& connection) {
    format = ReadFormat(connection);
    return format.status();
  }));
  return format;
}

absl::Status ChangeStore(const std::string& store, ConnectionWork change) {
  HW_ASSIGN_OR_RETURN(const auto database,
                      LooksLikeUrl(store) ? OpenPostgres(store) : OpenSqlite(store));
  HW_ASSIGN_OR_RETURN(const auto connection, database->Connect());
  return ChangeWhole(*connection, change);
}

}  // namespace

absl::Status ChangeWhole(Connection& connection, ConnectionWork change) {
  HW_RETURN_IF_ERROR(connection.BePatient());
  HW_RETURN_IF_ERROR(connection.Begin());
  HW_RETURN_IF_ERROR(change(connection));
  return connection.Execute("COMMIT");
}

}  // namespace sql

absl::StatusOr<CopiedLedger> CopyLedger(const std::string& from, const std::string& to) {
  CopiedLedger copied;
  HW_RETURN_IF_ERROR(sql::ReadStore(from, [&](sql::Connection& source) {
    const auto fill = [&](sql::Connection& target) -> absl::Status {
      HW_ASSIGN_OR_RETURN(copied, sql::CopyRows(source, target));
      return absl::OkStatus();
    };
    return sql::LooksLikeUrl(to) ? sql::CreatePostgres(to, fill) : sql::CreateSqlite(to, fill);
  }));
  return copied;
}

absl::Status MarkLedgerRestored(const std::string& store) {
  HW_RETURN_IF_ERROR(sql::FormatOfStore(store).status());
  return sql::ChangeStore(store, sql::HoldEveryCursor);
}

absl::Status DowngradeLedger(const std::string& store) {
  HW_ASSIGN_OR_RETURN(const int64_t format, sql::FormatOfStore(store));
  if (format == 1) return absl::OkStatus();
  return sql::ChangeStore(store, [](sql::Connection& connection) -> absl::Status {
    sql::Session session(connection);
    HW_ASSIGN_OR_RETURN(const bool held, sql::HoldsAnything(session));
    if (!held) return sql::DowngradeToFormat1(connection);
    return absl::FailedPreconditionError(
        "store: the ledger holds cursors, and format 1 would let them give out ranges again; "
        "`headwater cursor holds` lists them, and they must be released first");
  });
}

}  // namespace headwater::server
