// Merges an export into the ledger, in one transaction. It only ever adds and moves forward.
#include <algorithm>

#include "server/ledger/store.h"
#include "server/ledger/tables.h"

namespace headwater::server {
namespace {

// Rows in one statement, so that a million claims do not cost a million round trips.
constexpr int kImportBlock = 100;

class Importer {
 public:
  Importer(sql::Transaction& transaction, const LedgerLimits& limits)
      : transaction_(transaction), limits_(limits) {}

  absl::Status Add(const v1::SeedExport& part) {
    if (part.has_seed()) {
      HW_ASSIGN_OR_RETURN(auto kept, sql::PutSeed(transaction_, part.seed(), limits_));
      other_descriptions_ += kept.record.description() != part.seed().description() ? 1 : 0;
      result_.set_created(kept.created);
      *result_.mutable_seed() = std::move(kept.record);
    }
    for (const v1::StreamRecord& stream : part.streams()) {
      HW_ASSIGN_OR_RETURN(const auto kept, sql::PutStream(transaction_, stream, limits_));
      other_descriptions_ += kept.record.description() != stream.description() ? 1 : 0;
      if (kept.created) result_.set_streams(result_.streams() + 1);
    }
    HW_RETURN_IF_ERROR(InBlocks(part.claims(), &Importer::AddClaims));
    HW_RETURN_IF_ERROR(InBlocks(part.cursors(), &Importer::AddCursors));
    for (const v1::Verdict& verdict : part.verdicts()) HW_RETURN_IF_ERROR(AddVerdict(verdict));
    return absl::OkStatus();
  }

  v1::ImportSeedResponse Finish() {
    if (other_descriptions_ > 0) {
      result_.add_warnings(absl::StrCat("descriptions that differ from the ledger's, which stand: ",
                                        other_descriptions_));
    }
    if (cursors_ahead_ > 0) {
      result_.add_warnings(absl::StrCat(
          "cursors that are further on in the ledger, and stay there: ", cursors_ahead_));
    }
    return std::move(result_);
  }

 private:
  struct Block {
    size_t rows;
    const std::string& placeholders;
    sql::Row values;
  };

  // What is left after whole blocks goes singly, so that few statements are ever prepared.
  template <typename Records>
  absl::Status InBlocks(const Records& records, absl::Status (Importer::*add)(const Block&)) {
    std::string placeholders;
    int previous_rows = 0;
    for (int next = 0; next < records.size();) {
      const int rows = records.size() - next >= kImportBlock ? kImportBlock : 1;
      Block block{static_cast<size_t>(rows), placeholders, {}};
      for (const int end = next + rows; next < end; ++next) {
        for (sql::Value& value : sql::ToRow(records[next]))
          block.values.push_back(std::move(value));
      }
      if (std::exchange(previous_rows, rows) != rows) {
        placeholders = sql::Placeholders(rows, static_cast<int>(block.values.size()) / rows);
      }
      HW_RETURN_IF_ERROR((this->*add)(block));
    }
    return absl::OkStatus();
  }

  absl::StatusOr<sql::Rows> Run(absl::string_view before, const Block& block,
                                absl::string_view after) {
    return transaction_.Run(absl::StrCat(before, " VALUES ", block.placeholders, after),
                            block.values);
  }

  absl::Status AddClaims(const Block& block) {
    HW_ASSIGN_OR_RETURN(const sql::Rows added, Run("INSERT INTO headwater_claims", block,
                                                   " ON CONFLICT DO NOTHING RETURNING 1"));
    result_.set_claims(result_.claims() + added.size());
    if (added.size() == block.rows) return absl::OkStatus();
    HW_ASSIGN_OR_RETURN(
        const sql::Rows missing,
        Run("WITH given (s, w, n, d, m, c) AS (", block,
            ") SELECT s, w, n FROM given WHERE n <> coalesce((SELECT substream"
            " FROM headwater_claims WHERE stream = s AND worker = w), '') LIMIT 1"));
    if (missing.empty()) return absl::OkStatus();
    const sql::Row& claim = missing.front();
    HW_ASSIGN_OR_RETURN(const auto held,
                        sql::SelectClaim(transaction_, claim[0].bytes, claim[1].bytes));
    return absl::AlreadyExistsError(absl::StrCat(
        "claims: the export gives worker '", claim[1].bytes, "' substream ",
        static_cast<uint64_t>(sql::FromDigits(claim[2])), " of '", claim[0].bytes, "', but ",
        held ? absl::StrCat("it has ", held->substream()) : "another worker has that"));
  }

  absl::Status AddCursors(const Block& block) {
    HW_ASSIGN_OR_RETURN(
        const sql::Rows moved,
        Run("INSERT INTO headwater_cursors", block,
            " ON CONFLICT (stream, substream) DO UPDATE SET place = excluded.place,"
            " seal = excluded.seal WHERE excluded.place > headwater_cursors.place RETURNING 1"));
    result_.set_cursors(result_.cursors() + moved.size());
    if (moved.size() == block.rows) return absl::OkStatus();
    HW_ASSIGN_OR_RETURN(const sql::Rows ahead,
                        Run("WITH given (s, n, p, c) AS (", block,
                            ") SELECT 1 FROM given WHERE p <> (SELECT place"
                            " FROM headwater_cursors WHERE stream = s AND substream = n)"));
    cursors_ahead_ += ahead.size();
    return absl::OkStatus();
  }

  absl::Status AddVerdict(const v1::Verdict& given) {
    const auto merge = [&given](v1::Verdict& held) {
      const uint64_t spent = std::max(held.confirmations(), given.confirmations());
      if (!held.failed() && (given.failed() || given.confirmations() > held.confirmations())) {
        held = given;
      }
      held.set_confirmations(spent);
    };
    HW_ASSIGN_OR_RETURN(const auto kept, sql::ChangeVerdict(transaction_, given.stream(), merge));
    if (kept.created) result_.set_verdicts(result_.verdicts() + 1);
    return absl::OkStatus();
  }

  sql::Transaction& transaction_;
  const LedgerLimits& limits_;
  v1::ImportSeedResponse result_;
  uint64_t other_descriptions_ = 0;
  uint64_t cursors_ahead_ = 0;
};

}  // namespace

absl::StatusOr<v1::ImportSeedResponse> Ledger::Import(const std::vector<std::string>& parts,
                                                      const LedgerLimits& limits) {
  const auto add_all =
      [&](sql::Transaction& transaction) -> absl::StatusOr<v1::ImportSeedResponse> {
    Importer importer(transaction, limits);
    v1::SeedExport part;
    for (const std::string& encoded : parts) {
      if (!part.ParseFromString(encoded)) return core::Invalid("part", "is no SeedExport");
      HW_RETURN_IF_ERROR(importer.Add(part));
    }
    return importer.Finish();
  };
  return store_->Write(add_all, sql::Writer::Company::kAlone);
}

}  // namespace headwater::server
