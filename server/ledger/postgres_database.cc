// A ledger in PostgreSQL, for any number of servers. Every wait has a limit of its own, since a
// database that hangs cannot be trusted to enforce one.
#include <endian.h>
#include <libpq-fe.h>
#include <poll.h>
#include <spdlog/spdlog.h>

#include <array>
#include <chrono>
#include <cstring>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/match.h"
#include "core/base/status.h"
#include "server/ledger/cursor_rows.h"
#include "server/ledger/history.h"
#include "server/ledger/postgres_url.h"
#include "server/ledger/schema.h"

namespace headwater::server::sql {
namespace {

using PostgresResult = std::unique_ptr<PGresult, void (*)(PGresult*)>;

constexpr Oid kByteaOid = 17;
constexpr Oid kBigintOid = 20;
constexpr Oid kTextOid = 25;

// A server that freezes in a transaction loses the write lock after five seconds. Every statement
// walks an index, which a plan made while the tables were small might not.
constexpr absl::string_view kSessionSettings =
    "SELECT set_config('lock_timeout', '2s', false), set_config('statement_timeout', '5s', false),"
    " set_config('idle_in_transaction_session_timeout', '5s', false),"
    " set_config('enable_seqscan', 'off', false), set_config('enable_hashjoin', 'off', false),"
    " set_config('enable_mergejoin', 'off', false), set_config('enable_bitmapscan', 'off', false),"
    " set_config('jit', 'off', false), set_config('synchronous_commit',"
    " replace(current_setting('synchronous_commit'), 'off', 'on'), false)";

// Parameters in PostgreSQL's binary form.
struct PostgresParameters {
  explicit PostgresParameters(const Row& row) : formats(row.size(), 1), words(row.size()) {
    for (size_t i = 0; i < row.size(); ++i) {
      const Value& value = row[i];
      const bool integer = value.kind == Value::Kind::kInteger;
      const Oid bytes_type = value.kind == Value::Kind::kText ? kTextOid : kByteaOid;
      words[i] = htobe64(static_cast<uint64_t>(value.integer));
      types.push_back(integer ? kBigintOid : bytes_type);
      values.push_back(integer ? reinterpret_cast<const char*>(&words[i]) : value.bytes.data());
      lengths.push_back(static_cast<int>(integer ? sizeof(uint64_t) : value.bytes.size()));
    }
  }

  std::vector<Oid> types;
  std::vector<const char*> values;
  std::vector<int> lengths;
  std::vector<int> formats;
  std::vector<uint64_t> words;
};

Rows ReadPostgresRows(const PGresult* result) {
  Rows rows(PQntuples(result));
  for (int row = 0; row < std::ssize(rows); ++row) {
    for (int column = 0; column < PQnfields(result); ++column) {
      const absl::string_view bytes(PQgetvalue(result, row, column),
                                    PQgetlength(result, row, column));
      if (uint64_t word = 0; PQftype(result, column) == kBigintOid && bytes.size() == sizeof word) {
        std::memcpy(&word, bytes.data(), sizeof word);
        rows[row].emplace_back(static_cast<int64_t>(be64toh(word)));
      } else {
        const bool blob = PQftype(result, column) == kByteaOid;
        rows[row].emplace_back(std::string(bytes), blob ? Value::Kind::kBlob : Value::Kind::kText);
      }
    }
  }
  return rows;
}

class PostgresConnection final : public Connection {
 public:
  explicit PostgresConnection(const PostgresUrl& url) : url_(url) {}

  absl::Status Open() {
    // The URL comes last, so that it overrides these.
    const std::array<const char*, 7> keys = {"connect_timeout",
                                             "target_session_attrs",
                                             "tcp_user_timeout",
                                             "keepalives_idle",
                                             "fallback_application_name",
                                             "dbname",
                                             nullptr};
    const std::array<const char*, 7> values = {
        "2", "read-write", "10000", "30", "headwater-server", url_.secret_text().c_str(), nullptr};
    handle_.reset(PQconnectdbParams(keys.data(), values.data(), /*expand_dbname=*/1));
    if (PQstatus(handle_.get()) != CONNECTION_OK || PQsetnonblocking(handle_.get(), 1) != 0) {
      return Lost();
    }
    PQsetNoticeProcessor(
        handle_.get(), [](void*, const char*) {}, nullptr);
    return Execute(kSessionSettings);
  }

  absl::StatusOr<Rows> Run(absl::string_view statement, const Row& parameters) override {
    if (lost_) return Lost("the connection was lost");
    const PostgresParameters sent(parameters);
    const int count = static_cast<int>(parameters.size());
    auto prepared = names_.find(statement);
    if (prepared == names_.end()) {
      const std::string name = absl::StrCat("s", names_.size());
      HW_RETURN_IF_ERROR(
          Await(PQsendPrepare(handle_.get(), name.c_str(), std::string(statement).c_str(), count,
                              sent.types.data()))
              .status());
      prepared = names_.emplace(statement, name).first;
    }
    return Await(PQsendQueryPrepared(handle_.get(), prepared->second.c_str(), count,
                                     sent.values.data(), sent.lengths.data(), sent.formats.data(),
                                     /*resultFormat=*/1));
  }

  // Statements after the write lock must see what its last holder committed. This lock lets
  // readers and pg_dump in, and unlike a lock by UPDATE it leaves no old row behind.
  absl::Status Begin() override {
    if (lost_) return Lost("the connection was lost");
    return Await(PQsendQuery(handle_.get(),
                             "BEGIN ISOLATION LEVEL READ COMMITTED;"
                             " LOCK TABLE headwater_ledger IN EXCLUSIVE MODE"))
        .status();
  }

  absl::Status BePatient() override {
    timeout_ = std::chrono::minutes(10);
    return Execute(
        "SELECT set_config('statement_timeout', '10min', false),"
        " set_config('idle_in_transaction_session_timeout', '1min', false)");
  }

  Dialect dialect() const override { return Dialect::kPostgres; }

  absl::StatusOr<int64_t> Home() override {
    HW_ASSIGN_OR_RETURN(const Rows rows,
                        Run("SELECT oid::bigint << 32 | 'headwater_ledger'::regclass::oid::bigint"
                            " FROM pg_database WHERE datname = current_database()",
                            {}));
    return rows.at(0).at(0).integer;
  }

  absl::StatusOr<bool> HasLedger() {
    HW_ASSIGN_OR_RETURN(const Rows absent,
                        Run("SELECT 1 WHERE to_regclass('headwater_ledger') IS NULL", {}));
    return absent.empty();
  }

  // An idle connection has something to read only when the database is closing it.
  bool Alive() override {
    pollfd socket = {PQsocket(handle_.get()), POLLIN, 0};
    return !lost_ && PQtransactionStatus(handle_.get()) == PQTRANS_IDLE && poll(&socket, 1, 0) == 0;
  }

 private:
  absl::StatusOr<Rows> Await(int sent) {
    if (sent == 0) return Lost();
    const auto deadline = std::chrono::steady_clock::now() + timeout_;
    PostgresResult result(nullptr, PQclear);
    while (true) {
      const int unsent = PQflush(handle_.get());
      if (unsent < 0) return Lost();
      if (unsent == 0 && PQisBusy(handle_.get()) == 0) {
        PGresult* next = PQgetResult(handle_.get());
        if (next == nullptr) return Interpret(result.get());
        result.reset(next);
        continue;
      }
      const auto left =
          std::chrono::ceil<std::chrono::milliseconds>(deadline - std::chrono::steady_clock::now());
      if (left.count() <= 0) {
        return Lost(absl::StrCat("no answer within ", timeout_.count(), " seconds").c_str());
      }
      pollfd socket = {PQsocket(handle_.get()),
                       static_cast<int16_t>(unsent > 0 ? POLLIN | POLLOUT : POLLIN), 0};
      poll(&socket, 1, static_cast<int>(left.count()));
      if (PQconsumeInput(handle_.get()) == 0) return Lost();
    }
  }

  absl::StatusOr<Rows> Interpret(const PGresult* result) {
    const ExecStatusType outcome = PQresultStatus(result);
    if (outcome == PGRES_COMMAND_OK || outcome == PGRES_TUPLES_OK) return ReadPostgresRows(result);
    const char* state = PQresultErrorField(result, PG_DIAG_SQLSTATE);
    const char* message = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
    if (state == nullptr || message == nullptr) return Lost();
    // A corrupt table or index; a table or column that is missing, or there when it should not be.
    for (const absl::string_view damage : {"XX001", "XX002", "42P01", "42703", "42P07"}) {
      if (damage == state) return Damaged(url_.Scrubbed(message));
    }
    // A primary that has become a standby: a new connection may find the new one.
    const std::string cause = absl::StrCat(message, " (SQLSTATE ", state, ")");
    return absl::string_view(state) == "25006" ? Lost(cause.c_str()) : Unusable(cause);
  }

  absl::Status Unusable(absl::string_view reason) const {
    return absl::UnavailableError(
        absl::StrCat("ledger: ", url_.location(), " is unavailable: ", url_.Scrubbed(reason)));
  }

  absl::Status Lost(const char* reason = nullptr) {
    lost_ = true;
    return Unusable(reason != nullptr ? reason : PQerrorMessage(handle_.get()));
  }

  const PostgresUrl& url_;
  std::unique_ptr<PGconn, void (*)(PGconn*)> handle_ = {nullptr, PQfinish};
  absl::flat_hash_map<std::string, std::string> names_;
  std::chrono::seconds timeout_{3};
  bool lost_ = false;
};

class PostgresDatabase final : public Database {
 public:
  explicit PostgresDatabase(PostgresUrl url) : url_(std::move(url)) {}

  absl::StatusOr<std::unique_ptr<Connection>> Connect() override {
    auto connection = std::make_unique<PostgresConnection>(url_);
    HW_RETURN_IF_ERROR(connection->Open());
    return connection;
  }
  const std::string& location() const override { return url_.location(); }
  bool shared() const override { return true; }

 private:
  const PostgresUrl url_;
};

// Servers that start together take turns, so that one creates or upgrades the tables and the rest
// find them. The lock ends with the connection, and comes before any transaction so that this sees
// them. Returns whether there is a ledger.
absl::StatusOr<bool> TakeTurnToStart(PostgresConnection& connection) {
  HW_RETURN_IF_ERROR(connection.Open());
  HW_RETURN_IF_ERROR(connection.Execute("SELECT pg_advisory_lock(1214543730)"));
  return connection.HasLedger();
}

absl::Status CreateInPostgres(Connection& connection, ConnectionWork fill) {
  HW_RETURN_IF_ERROR(connection.Execute("BEGIN ISOLATION LEVEL READ COMMITTED"));
  HW_RETURN_IF_ERROR(CreateTables(connection));
  HW_RETURN_IF_ERROR(fill(connection));
  return connection.Execute("COMMIT");
}

absl::Status BringPostgresUpToDate(Connection& connection) {
  HW_ASSIGN_OR_RETURN(const int64_t format, ReadFormat(connection));
  if (format == 1) {
    HW_RETURN_IF_ERROR(ChangeWhole(connection, UpgradeFormat1));
    spdlog::info("upgraded the ledger from format 1 to 2");
  }
  Session session(connection);
  HW_ASSIGN_OR_RETURN(const Totals totals, ReadTotals(session));
  HW_ASSIGN_OR_RETURN(const int64_t home, connection.Home());
  return home == totals.home ? absl::OkStatus() : ChangeWhole(connection, HoldEveryCursor);
}

}  // namespace

absl::StatusOr<std::unique_ptr<Database>> OpenPostgres(const std::string& url) {
  HW_ASSIGN_OR_RETURN(const PostgresUrl parsed, PostgresUrl::Parse(url));
  PostgresConnection connection(parsed);
  HW_ASSIGN_OR_RETURN(const bool exists, TakeTurnToStart(connection));
  const auto nothing = [](Connection&) { return absl::OkStatus(); };
  HW_RETURN_IF_ERROR(exists ? BringPostgresUpToDate(connection)
                            : CreateInPostgres(connection, nothing));
  return std::make_unique<PostgresDatabase>(parsed);
}

absl::Status ReadPostgres(const std::string& url, ConnectionWork work) {
  HW_ASSIGN_OR_RETURN(const PostgresUrl parsed, PostgresUrl::Parse(url));
  PostgresConnection connection(parsed);
  HW_RETURN_IF_ERROR(connection.Open());
  HW_ASSIGN_OR_RETURN(const bool exists, connection.HasLedger());
  if (!exists) return absl::NotFoundError("store: there is no ledger at " + parsed.location());
  HW_RETURN_IF_ERROR(connection.BePatient());
  HW_RETURN_IF_ERROR(connection.Execute("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"));
  return work(connection);
}

absl::Status CreatePostgres(const std::string& url, ConnectionWork fill) {
  HW_ASSIGN_OR_RETURN(const PostgresUrl parsed, PostgresUrl::Parse(url));
  PostgresConnection connection(parsed);
  HW_ASSIGN_OR_RETURN(const bool exists, TakeTurnToStart(connection));
  if (exists) {
    return absl::AlreadyExistsError(absl::StrCat("store: there is a ledger at ", parsed.location(),
                                                 " already, and it is never overwritten"));
  }
  HW_RETURN_IF_ERROR(connection.BePatient());
  return CreateInPostgres(connection, fill);
}

}  // namespace headwater::server::sql
