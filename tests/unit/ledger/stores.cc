#include "tests/unit/ledger/stores.h"

#include <libpq-fe.h>
#include <spawn.h>
#include <sqlite3.h>
#include <sys/wait.h>

#include <csignal>
#include <filesystem>
#include <thread>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"

namespace headwater::server {
namespace {

class PrivatePostgres {
 public:
  PrivatePostgres() {
    const std::string command = absl::StrCat("PGPASSWORD=unit-secret exec '", POSTGRES_SCRIPT, "' ",
                                             folder_.path(), " 2>", folder_.path(), "/log");
    const std::array<const char*, 4> words = {"sh", "-c", command.c_str(), nullptr};
    posix_spawnp(&process_, "sh", nullptr, nullptr, const_cast<char**>(words.data()), environ);
    for (int tries = 0; tries < 1200 && PQping(url().c_str()) != PQPING_OK; ++tries) {
      if (waitpid(process_, nullptr, WNOHANG) != 0) {
        ADD_FAILURE() << "tests/postgres failed; is PostgreSQL installed?";
        process_ = 0;
        return;
      }
      absl::SleepFor(absl::Milliseconds(50));
    }
  }
  PrivatePostgres(const PrivatePostgres&) = delete;
  PrivatePostgres& operator=(const PrivatePostgres&) = delete;
  ~PrivatePostgres() {
    if (process_ > 0 && kill(process_, SIGQUIT) == 0) waitpid(process_, nullptr, 0);
  }

  std::string url() const {
    return "postgresql://headwater:unit-secret@/postgres?host=" + folder_.path();
  }

 private:
  TemporaryFolder folder_;
  pid_t process_ = 0;
};

}  // namespace

TemporaryFolder::TemporaryFolder() { EXPECT_NE(mkdtemp(path_.data()), nullptr); }

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string NewPostgresStore() {
  static const PrivatePostgres postgres;
  static int schemas = 0;
  const std::string schema = absl::StrCat("test", ++schemas);
  RunSql(postgres.url(), "CREATE SCHEMA " + schema);
  return postgres.url() + "&options=-csearch_path%3D" + schema;
}

void RunSql(const std::string& store, const std::string& statements) {
  if (absl::StartsWith(store, "postgresql:")) {
    PGconn* connection = PQconnectdb(store.c_str());
    PGresult* result = PQexec(connection, statements.c_str());
    EXPECT_EQ(PQresultStatus(result), PGRES_COMMAND_OK) << PQerrorMessage(connection);
    PQclear(result);
    PQfinish(connection);
  } else {
    sqlite3* connection = nullptr;
    sqlite3_open(store.c_str(), &connection);
    EXPECT_EQ(sqlite3_exec(connection, statements.c_str(), nullptr, nullptr, nullptr), SQLITE_OK)
        << sqlite3_errmsg(connection);
    sqlite3_close(connection);
  }
}

void AtOnce(int count, const std::function<void(int)>& work) {
  std::vector<std::thread> threads;
  threads.reserve(count);
  for (int i = 0; i < count; ++i) threads.emplace_back(work, i);
  for (std::thread& thread : threads) thread.join();
}

testing::AssertionResult Refused(const absl::Status& status, absl::StatusCode code,
                                 absl::string_view words) {
  const bool matches = status.code() == code && absl::StrContains(status.message(), words);
  return testing::AssertionResult(matches) << status.ToString();
}

absl::StatusOr<v1::CheckoutResponse> CheckOut(Registry& registry, const std::string& stream,
                                              const std::string& description) {
  v1::CheckoutRequest request;
  request.set_stream(stream);
  request.set_description(description);
  return registry.Checkout(request);
}

absl::StatusOr<v1::ClaimResponse> ClaimFor(Registry& registry, const std::string& stream,
                                           const std::string& worker) {
  v1::ClaimRequest request;
  request.set_stream(stream);
  request.set_worker(worker);
  return registry.Claim(request);
}

absl::StatusOr<CursorMove> Advance(Ledger& ledger, const std::string& stream, uint64_t substream,
                                   const std::string& request_id, uint64_t positions,
                                   std::vector<v1::LedgerMark> marks, const LedgerLimits& limits) {
  return ledger.MoveCursor({stream, substream, request_id, positions, std::move(marks), limits},
                           [positions](core::Uint128 from) { return from + positions; });
}

core::Uint128 PositionIn(Ledger& ledger, const std::string& stream, uint64_t substream) {
  return PositionOf(Must(ledger.GetCursor(stream, substream)).cursor);
}

std::string EitherLedger::NewStore() {
  return GetParam() == "sqlite" ? absl::StrCat(folder_.path(), "/", ++stores_, ".db")
                                : NewPostgresStore();
}

INSTANTIATE_TEST_SUITE_P(Stores, EitherLedger, testing::Values("sqlite", "postgresql"),
                         [](const auto& test) { return test.param; });

}  // namespace headwater::server
