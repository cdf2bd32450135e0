#include "server/ledger/ledger.h"

#include "server/ledger/postgres_url.h"
#include "server/ledger/store.h"

namespace headwater::server {

absl::StatusOr<std::unique_ptr<Ledger>> Ledger::Open(const std::string& store) {
  if (store.empty() || store == ":memory:") {
    return core::Invalid("store", "must be a file or a postgresql:// URL; a ledger is on disk");
  }
  HW_ASSIGN_OR_RETURN(std::unique_ptr<sql::Database> database,
                      sql::LooksLikeUrl(store) ? sql::OpenPostgres(store) : sql::OpenSqlite(store));
  return std::unique_ptr<Ledger>(new Ledger(std::make_unique<sql::Store>(std::move(database))));
}

Ledger::Ledger(std::unique_ptr<sql::Store> store) : store_(std::move(store)) {}

Ledger::~Ledger() = default;

const std::string& Ledger::location() const { return store_->database().location(); }

bool Ledger::shared() const { return store_->database().shared(); }

}  // namespace headwater::server
