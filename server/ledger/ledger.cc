#include "server/ledger/ledger.h"

#include <spdlog/spdlog.h>

#include "absl/strings/match.h"
#include "server/ledger/postgres_url.h"
#include "server/ledger/store.h"

namespace headwater::server {

absl::StatusOr<std::unique_ptr<Ledger>> Ledger::Open(const std::string& store) {
  if (store.empty() || store == ":memory:") {
    return core::Invalid("store", "must be a file or a postgresql:// URL; a ledger is on disk");
  }
  HW_ASSIGN_OR_RETURN(std::unique_ptr<sql::Database> database,
                      sql::LooksLikeUrl(store) ? sql::OpenPostgres(store) : sql::OpenSqlite(store));
  std::unique_ptr<Ledger> ledger(new Ledger(std::make_unique<sql::Store>(std::move(database))));
  HW_ASSIGN_OR_RETURN(const auto unlisted, ledger->UnlistedHold(""));
  HW_ASSIGN_OR_RETURN(const auto listed, ledger->Holds("", {}, 1));
  if (unlisted || !listed.empty()) {
    spdlog::warn("the ledger {}holds cursors until they are released; see `headwater cursor holds`",
                 unlisted ? "was restored from a copy, and " : "");
  }
  return ledger;
}

Ledger::Ledger(std::unique_ptr<sql::Store> store) : store_(std::move(store)) {}

Ledger::~Ledger() = default;

const std::string& Ledger::location() const { return store_->database().location(); }

bool Ledger::shared() const { return store_->database().shared(); }

LedgerState Ledger::state() const { return store_->state(); }

std::string Ledger::ScopeOf(absl::string_view parent) {
  return absl::StrCat(parent, absl::StrContains(parent, '/') ? "" : "/");
}

}  // namespace headwater::server
