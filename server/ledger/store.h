#pragma once

#include <memory>
#include <type_traits>

#include "server/ledger/pool.h"
#include "server/ledger/session.h"
#include "server/ledger/writer.h"

namespace headwater::server::sql {

// Runs functions that return a StatusOr against a database. Safe to share between threads.
class Store {
 public:
  explicit Store(std::unique_ptr<Database> database)
      : database_(std::move(database)), pool_(*database_), writer_(*database_, pool_, trouble_) {}

  const Database& database() const { return *database_; }
  LedgerState state() const { return trouble_.state(); }

  template <typename Work>
  std::invoke_result_t<Work, Session&> Read(const Work& work) {
    std::invoke_result_t<Work, Session&> result;
    HW_RETURN_IF_ERROR(WithLedgerReason(pool_.LendToReader([&](Connection& connection) {
      Session session(connection);
      result = work(session);
      return result.status();
    })));
    return result;
  }

  template <typename Record>
  absl::StatusOr<std::vector<Record>> ReadAll(absl::string_view statement, const Row& parameters) {
    return Read([&](Session& session) { return session.All<Record>(statement, parameters); });
  }

  template <typename Work>
  std::invoke_result_t<Work, Transaction&> Write(
      const Work& work, Writer::Company company = Writer::Company::kShared) {
    std::invoke_result_t<Work, Transaction&> result;
    const auto keep_result = [&](Transaction& transaction) {
      result = work(transaction);
      return result.status();
    };
    const absl::Status answer = WithLedgerReason(writer_.Write(keep_result, company));
    trouble_.NoteAnswer(answer);
    HW_RETURN_IF_ERROR(answer);
    return result;
  }

 private:
  std::unique_ptr<Database> database_;
  Pool pool_;
  Trouble trouble_;
  Writer writer_;
};

}  // namespace headwater::server::sql
