// What the ledger needs of a database. Statements are in the SQL that SQLite and PostgreSQL share,
// with parameters written $1, $2, ...
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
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

enum class Dialect { kSqlite, kPostgres };

// For one thread at a time. Errors are DATA_LOSS for damage, and otherwise UNAVAILABLE.
class Connection {
 public:
  virtual ~Connection() = default;

  // Prepares each distinct statement once.
  virtual absl::StatusOr<Rows> Run(absl::string_view statement, const Row& parameters) = 0;
  // Starts a transaction that will write, and makes all other writers wait until it ends.
  virtual absl::Status Begin() = 0;
  // False once the database has hung up or failed to answer in time.
  virtual bool Alive() = 0;
  // Lets the connection take much memory for work that touches a whole table, or gives it back.
  virtual void SetRoomy(bool /*roomy*/) {}
  // From now on, a statement or a pause may take as long as a whole ledger needs.
  virtual absl::Status BePatient() = 0;

  virtual Dialect dialect() const = 0;
  // A number that a dump and its restore do not keep, or 0.
  virtual absl::StatusOr<int64_t> Home() { return 0; }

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

// Each creates the ledger if there is none. If there is one, it checks it, brings it to this
// release's format, and holds its cursors if it can tell that it is a copy.
absl::StatusOr<std::unique_ptr<Database>> OpenSqlite(const std::string& file);
absl::StatusOr<std::unique_ptr<Database>> OpenPostgres(const std::string& url);

using ConnectionWork = absl::FunctionRef<absl::Status(Connection&)>;

// Each shows `work` one moment of a ledger of any format, and changes nothing.
absl::Status ReadSqlite(const std::string& file, ConnectionWork work);
absl::Status ReadPostgres(const std::string& url, ConnectionWork work);

// Each creates a ledger where there is none, together with what `fill` writes.
absl::Status CreateSqlite(const std::string& file, ConnectionWork fill);
absl::Status CreatePostgres(const std::string& url, ConnectionWork fill);

// Runs one long transaction. After a failure, closing the connection undoes it.
absl::Status ChangeWhole(Connection& connection, ConnectionWork change);

}  // namespace headwater::server::sql
