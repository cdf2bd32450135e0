// Merges an export into the ledger, in one transaction. It only ever adds and moves forward.
#include <google/protobuf/util/time_util.h>

#include <algorithm>

#include "server/ledger/cursor_rows.h"
#include "server/ledger/store.h"
#include "server/ledger/tables.h"

namespace headwater::server {
namespace {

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
    HW_RETURN_IF_ERROR(AddClaims(part));
    HW_RETURN_IF_ERROR(AddCursors(part));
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
    if (cursors_held_ > 0) {
      result_.add_warnings(absl::StrCat("cursors that are held until released: ", cursors_held_));
    }
    return std::move(result_);
  }

 private:
  absl::Status AddClaims(const v1::SeedExport& part) {
    sql::Rows rows;
    for (const v1::Claim& claim : part.claims()) rows.push_back(sql::ToRow(claim));
    HW_ASSIGN_OR_RETURN(const sql::Rows added,
                        transaction_.RunInBlocks("INSERT INTO headwater_claims", rows,
                                                 " ON CONFLICT DO NOTHING RETURNING 1"));
    result_.set_claims(result_.claims() + added.size());
    transaction_.totals.claims += std::ssize(added);
    if (!added.empty()) {
      HW_RETURN_IF_ERROR(sql::CheckRoom("claims", transaction_.totals.claims - 1, limits_.claims));
    }
    if (added.size() == rows.size()) return absl::OkStatus();
    HW_ASSIGN_OR_RETURN(
        const sql::Rows missing,
        transaction_.RunInBlocks(
            "WITH given (s, w, n, d, m, c) AS (", rows,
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

  absl::Status AddCursors(const v1::SeedExport& part) {
    std::vector<sql::CursorKey> keys;
    for (const v1::Cursor& given : part.cursors()) {
      keys.push_back({given.stream(), given.substream()});
    }
    HW_ASSIGN_OR_RETURN(auto cursors, sql::LoadCursors(transaction_, keys));
    for (int i = 0; i < part.cursors_size(); ++i) {
      HW_RETURN_IF_ERROR(Merge(part.cursors(i), cursors[i]));
    }
    const int64_t before = transaction_.totals.cursors;
    HW_RETURN_IF_ERROR(sql::SaveCursors(transaction_, cursors));
    if (transaction_.totals.cursors == before) return absl::OkStatus();
    return sql::CheckRoom("cursors", transaction_.totals.cursors - 1, limits_.cursors);
  }

  absl::Status Merge(const v1::Cursor& given, sql::CursorState& cursor) {
    const core::Uint128 position = PositionOf(given);
    const bool later = !cursor.position || position > *cursor.position;
    if (!later && position < *cursor.position) ++cursors_ahead_;
    HW_RETURN_IF_ERROR(sql::ListIfHeld(transaction_, transaction_.totals, cursor));
    if (!cursor.guard) cursor.guard.emplace();
    sql::Guard& guard = *cursor.guard;
    // So the clients of the ledger that it came from go on, unless they have seen further.
    guard.cleared = later ? position : std::max(guard.cleared, position);
    if (later) {
      cursor.position = position;
      guard.rewound = 0;
      result_.set_cursors(result_.cursors() + 1);
    }
    if (given.has_hold()) {
      const v1::CursorHold& hold = given.hold();
      const int64_t since =
          google::protobuf::util::TimeUtil::TimestampToMicroseconds(hold.create_time());
      const bool released_here = !later && !cursor.held() && guard.since > since &&
                                 hold.seen_position() <= cursor.position;
      if (!released_here) cursor.Hold(hold.cause(), since, hold.seen_position());
    } else if (later && guard.cause == v1::HOLD_CAUSE_BEHIND && position >= guard.seen) {
      guard = {.since = transaction_.unix_micros, .cleared = position};
    }
    if (cursor.held()) ++cursors_held_;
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
  uint64_t cursors_held_ = 0;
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
