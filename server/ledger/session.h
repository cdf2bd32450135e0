#pragma once

#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/status.h"
#include "server/ledger/rows.h"
#include "server/ledger/schema.h"
#include "server/ledger/sql.h"

namespace headwater::server::sql {

// A connection on loan. It remembers its first failure, which tells a database that failed from a
// request that was refused.
class Session {
 public:
  explicit Session(Connection& connection) : connection_(connection) {}

  absl::StatusOr<Rows> Run(absl::string_view statement, const Row& parameters = {}) {
    absl::StatusOr<Rows> rows = connection_.Run(statement, parameters);
    failure_.Update(rows.status());
    return rows;
  }

  // Whole rows of one table, with their seals checked.
  absl::StatusOr<Rows> Select(absl::string_view statement, const Row& parameters) {
    HW_ASSIGN_OR_RETURN(Rows rows, Run(statement, parameters));
    for (const Row& row : rows) failure_.Update(CheckSeal(row));
    HW_RETURN_IF_ERROR(failure_);
    return rows;
  }

  template <typename Record>
  absl::StatusOr<std::vector<Record>> All(absl::string_view statement, const Row& parameters) {
    HW_ASSIGN_OR_RETURN(const Rows rows, Select(statement, parameters));
    std::vector<Record> records(rows.size());
    for (size_t i = 0; i < rows.size(); ++i) FromRow(rows[i], records[i]);
    return records;
  }

  template <typename Record>
  absl::StatusOr<std::optional<Record>> One(absl::string_view statement, const Row& parameters) {
    HW_ASSIGN_OR_RETURN(std::vector<Record> records, All<Record>(statement, parameters));
    if (records.empty()) return std::optional<Record>();
    return std::optional<Record>(std::move(records.front()));
  }

  const absl::Status& failure() const { return failure_; }

 private:
  Connection& connection_;
  absl::Status failure_;
};

// A session that no other writer, on any server, runs beside.
struct Transaction : Session {
  using Session::Session;

  // `commits` numbers this transaction. Whoever adds a seed or a stream counts it here.
  Totals totals;
  int64_t unix_micros = 0;
};

}  // namespace headwater::server::sql
