// What the ledger needs of a database. Statements are in the SQL that SQLite and PostgreSQL share,
// with parameters written $1, $2, ...
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace headwater::server::sql {

// No column is ever NULL. One that is reads as empty text, which breaks its row's seal.
struct Value {
  enum class Kind { kInteger, kText, kBlob };

  // NOLINTBEGIN(google-explicit-constructor): rows are written as lists.
  Value(int64_t number) : kind(Kind::kInteger), integer(number) {}
  Value(std::string text, Kind as = Kind::kText) : kind(as), bytes(std::move(text)) {}
  Value(absl::string_view text) : Value(std::string(text)) {}
  // NOLINTEND(google-explicit-constructor)

  Kind kind;
  int64_t integer = 0;
  std::string bytes;
};

using Row = std::vector<Value>;
using Rows = std::vector<Row>;

// For one thread at a time. Errors are DATA_LOSS for damage, and otherwise UNAVAILABLE.
class Connection {
 public:
  virtual ~Connection() = default;

  // Prepares each distinct statement once.
  virtual absl::StatusOr<Rows> Run(absl::string_view statement, const Row& parameters) = 0;
  // Starts a transaction that will write.
  virtual absl::Status Begin() = 0;
  // False once the database has hung up or failed to answer in time.
  virtual bool Alive() = 0;
  // Lets the connection take much memory for work that touches a whole table, or gives it back.
  virtual void SetRoomy(bool /*roomy*/) {}

  absl::Status Execute(absl::string_view statement, const Row& parameters = {}) {
    return Run(statement, parameters).status();
  }
};

// A database that holds a ledger of this release's format. Safe to share between threads.
class Database {
 public:
  virtual ~Database() = default;

  virtual absl::StatusOr<std::unique_ptr<Connection>> Connect() = 0;
  // With no password.
  virtual const std::string& location() const = 0;
  // Whether other servers may write to it.
  virtual bool shared() const = 0;

  // The transaction of this number is on disk.
  virtual void NoteCommit(int64_t /*number*/) {}
  // From now on nothing may be written, not even to tidy up.
  virtual void NoteDamage() {}
};

// Each creates the ledger if there is none, and checks it if there is one.
absl::StatusOr<std::unique_ptr<Database>> OpenSqlite(const std::string& file);
absl::StatusOr<std::unique_ptr<Database>> OpenPostgres(const std::string& url);

}  // namespace headwater::server::sql
