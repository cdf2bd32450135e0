// Reads a seed out, page by page, while writers go on.
#include "proto/mapping/errors.h"
#include "proto/mapping/name_argument.h"
#include "server/ledger/cursor_rows.h"
#include "server/ledger/store.h"
#include "server/ledger/tables.h"

namespace headwater::server {
namespace {

constexpr size_t kExportPartBytes = size_t{1} << 20;

template <typename Record>
absl::StatusOr<std::vector<Record>> RecordsOf(sql::Session& /*session*/, const sql::Rows& rows) {
  std::vector<Record> records(rows.size());
  for (size_t i = 0; i < rows.size(); ++i) sql::FromRow(rows[i], records[i]);
  return records;
}

// With their holds, which an import keeps.
template <>
absl::StatusOr<std::vector<v1::Cursor>> RecordsOf(sql::Session& session, const sql::Rows& rows) {
  return sql::CursorMessagesOf(session, rows);
}

// Sends one table's records of a seed. `key` is the table's first `width` columns.
template <typename Record>
absl::Status ExportTable(sql::Store& store, absl::string_view table, absl::string_view key,
                         int width, const std::string& seed_id, uint64_t stream_count,
                         Record* (v1::SeedExport::*add)(),
                         const std::function<absl::Status(v1::SeedExport&)>& take) {
  // Streams added since the export began are left out of every table, so no record is an orphan.
  const std::string statement =
      absl::StrCat("SELECT * FROM ", table, " t WHERE (", key, ") > ", sql::Placeholders(1, width),
                   " AND stream < $", width + 1,
                   " AND (SELECT serial FROM headwater_streams s WHERE s.stream = t.stream) <= $",
                   width + 2, " ORDER BY ", key, " LIMIT 1000");
  sql::Row parameters(width, seed_id + "/");
  parameters.emplace_back(sql::PrefixEnd(seed_id + "/"));
  parameters.emplace_back(static_cast<int64_t>(stream_count));
  v1::SeedExport part;
  size_t bytes = 0;
  while (true) {
    const auto read = [&](sql::Session& session) -> absl::StatusOr<std::vector<Record>> {
      HW_ASSIGN_OR_RETURN(const sql::Rows rows, session.Select(statement, parameters));
      if (!rows.empty()) std::copy_n(rows.back().begin(), width, parameters.begin());
      return RecordsOf<Record>(session, rows);
    };
    HW_ASSIGN_OR_RETURN(std::vector<Record> records, store.Read(read));
    if (records.empty()) return bytes > 0 ? take(part) : absl::OkStatus();
    for (Record& record : records) {
      bytes += record.ByteSizeLong() + 4;  // With its tag and length.
      *(part.*add)() = std::move(record);
      if (bytes < kExportPartBytes) continue;
      HW_RETURN_IF_ERROR(take(part));
      part.Clear();
      bytes = 0;
    }
  }
}

}  // namespace

absl::Status Ledger::Export(const v1::Seed& seed,
                            const std::function<absl::Status(v1::SeedExport&)>& take) {
  using Part = v1::SeedExport;
  // An export has no place for this hold, so the ledger that imported it would start them at 0.
  HW_ASSIGN_OR_RETURN(const auto unlisted, UnlistedHold(ScopeOf(seed.id())));
  if (unlisted) {
    return mapping::Because(
        v1::ERROR_REASON_CURSOR_HELD,
        absl::FailedPreconditionError(absl::StrCat(
            "id: the ledger was restored, and an export of '", seed.id(),
            "' would drop the hold on its unlisted cursors and its claims; an operator must first "
            "run `headwater cursor release ",
            mapping::NameArgument(seed.id()), " --advance N --unlisted`")));
  }
  HW_ASSIGN_OR_RETURN(const uint64_t count, StreamCount());
  Part first;
  *first.mutable_seed() = seed;
  HW_RETURN_IF_ERROR(take(first));
  const auto send = [&](absl::string_view table, absl::string_view key, int width, auto add) {
    return ExportTable(*store_, table, key, width, seed.id(), count, add, take);
  };
  HW_RETURN_IF_ERROR(send("headwater_streams", "stream", 1, &Part::add_streams));
  HW_RETURN_IF_ERROR(send("headwater_claims", "stream, worker", 2, &Part::add_claims));
  HW_RETURN_IF_ERROR(send("headwater_cursors", "stream, substream", 2, &Part::add_cursors));
  return send("headwater_verdicts", "stream", 1, &Part::add_verdicts);
}

}  // namespace headwater::server
