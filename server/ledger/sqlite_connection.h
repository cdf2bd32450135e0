#pragma once

#include <sqlite3.h>

#include <memory>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "server/ledger/sql.h"

namespace headwater::server::sql {

// Every commit is flushed. Closing writes nothing, unless TidyOnClose was called.
class SqliteConnection final : public Connection {
 public:
  static absl::StatusOr<std::unique_ptr<SqliteConnection>> Open(const std::string& path,
                                                                bool read_only = false);
  SqliteConnection(const SqliteConnection&) = delete;
  SqliteConnection& operator=(const SqliteConnection&) = delete;
  ~SqliteConnection() override;

  absl::StatusOr<Rows> Run(absl::string_view statement, const Row& parameters) override;
  absl::Status Begin() override;
  bool Alive() override { return sqlite3_get_autocommit(handle_) != 0; }
  void SetRoomy(bool roomy) override;
  absl::Status BePatient() override {
    SetRoomy(true);
    return absl::OkStatus();
  }
  Dialect dialect() const override { return Dialect::kSqlite; }

  // If this is the last connection, closing it moves the write-ahead log into the file.
  void TidyOnClose();

 private:
  SqliteConnection() = default;
  // Of the last call to SQLite, before which errno must be cleared.
  absl::Status Failure() const;

  sqlite3* handle_ = nullptr;
  absl::flat_hash_map<std::string, sqlite3_stmt*> prepared_;
};

}  // namespace headwater::server::sql
