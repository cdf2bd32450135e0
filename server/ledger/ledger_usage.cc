// What each stream has been used for. The ledger does not look inside these records.
#include "server/ledger/ledger.h"
#include "server/ledger/store.h"

namespace headwater::server {
namespace {

absl::StatusOr<std::string> SelectUsage(sql::Session& session, absl::string_view stream) {
  HW_ASSIGN_OR_RETURN(sql::Rows rows,
                      session.Select("SELECT * FROM headwater_usage WHERE stream = $1", {stream}));
  return rows.empty() ? std::string() : std::move(rows[0][1].bytes);
}

}  // namespace

absl::StatusOr<std::string> Ledger::GetUsage(absl::string_view stream) {
  return store_->Read([&](sql::Session& session) { return SelectUsage(session, stream); });
}

absl::Status Ledger::UpdateUsage(
    std::span<const std::string> streams,
    const std::function<void(size_t index, std::string& record)>& merge) {
  const auto update = [&](sql::Transaction& transaction) -> absl::StatusOr<bool> {
    for (size_t i = 0; i < streams.size(); ++i) {
      HW_ASSIGN_OR_RETURN(std::string record, SelectUsage(transaction, streams[i]));
      merge(i, record);
      HW_RETURN_IF_ERROR(
          transaction
              .Run("INSERT INTO headwater_usage VALUES ($1, $2, $3) ON CONFLICT (stream)"
                   " DO UPDATE SET record = $2, seal = $3",
                   sql::Sealed({streams[i], {std::move(record), sql::Value::Kind::kBlob}}))
              .status());
    }
    return true;
  };
  return store_->Write(update).status();
}

}  // namespace headwater::server
