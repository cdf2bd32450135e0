// Moves of cursors, and the checks that keep a range from being given out twice.
#include "core/base/text.h"
#include "core/streams/seed.h"
#include "proto/mapping/errors.h"
#include "proto/mapping/name_argument.h"
#include "server/ledger/cursor_rows.h"
#include "server/ledger/history.h"
#include "server/ledger/store.h"
#include "server/ledger/tables.h"

namespace headwater::server {
namespace sql {
namespace {

constexpr uint64_t kMovesBetweenSweeps = 128;

std::string Shown(core::Uint128 position) {
  return core::Decimal(static_cast<core::Int128>(position));
}

std::string NameOfCursor(const CursorKey& key) {
  return absl::StrCat("the cursor of substream ", key.substream, " of '", key.stream, "'");
}

std::string HowToRelease(const CursorKey& key) {
  return absl::StrCat("an operator must move it past all that was given out: `headwater cursor ",
                      "release ", mapping::NameArgument(key.stream), " --substream ", key.substream,
                      " --advance N`");
}

absl::Status AddressesAreApart() {
  return mapping::Because(
      v1::ERROR_REASON_LEDGER_BEHIND,
      absl::FailedPreconditionError(
          "marks: the client's addresses do not share one ledger, so each could "
          "give out the same ranges and claims; name only servers that do"));
}

bool Reaches(int64_t last_commit, const v1::LedgerMark& mark) {
  return last_commit >= 0 && mark.commit() <= static_cast<uint64_t>(last_commit);
}

// Removes more moves than are made between sweeps, so that the table shrinks after a burst.
absl::Status ForgetOldMoves(Transaction& transaction) {
  const int64_t kept = absl::ToInt64Microseconds(absl::Hours(Ledger::kRequestIdHours));
  HW_ASSIGN_OR_RETURN(
      const Rows removed,
      transaction.Run(
          "DELETE FROM headwater_moves WHERE (stream, substream, request) IN (SELECT stream,"
          " substream, request FROM headwater_moves WHERE made < $1 ORDER BY made LIMIT 512)"
          " RETURNING 1",
          {transaction.unix_micros - kept}));
  transaction.totals.moves -= std::ssize(removed);
  return absl::OkStatus();
}

// One move, within its transaction. A refusal may leave a hold behind, and nothing else.
class Mover {
 public:
  Mover(Transaction& transaction, const MoveRequest& request, CursorState cursor)
      : transaction_(transaction), request_(request), cursor_(std::move(cursor)) {}

  absl::StatusOr<CursorMove> Move(const Ledger::Destination& destination) {
    HW_RETURN_IF_ERROR(ListIfHeld(transaction_, transaction_.totals, cursor_));
    // Before a repeat is answered too, since the caller takes the answer's mark in place of its
    // own.
    HW_RETURN_IF_ERROR(CheckMarks());
    Row row = {request_.stream, Digits(request_.substream), request_.request_id};
    HW_ASSIGN_OR_RETURN(const Rows seen,
                        transaction_.Select("SELECT * FROM headwater_moves WHERE stream = $1"
                                            " AND substream = $2 AND request = $3",
                                            row));
    if (!seen.empty()) return Repeat(seen.front());
    HW_RETURN_IF_ERROR(CheckNotHeld());
    HW_RETURN_IF_ERROR(CheckRoomForCursor());
    HW_RETURN_IF_ERROR(CheckRoomForRequestId());
    const core::Uint128 from = cursor_.position.value_or(0);
    HW_ASSIGN_OR_RETURN(const core::Uint128 to, destination(from));
    if (to > core::kTwoTo64) return core::OutOfRange("position", "must be at most 2^64");

    row.insert(row.end(),
               {Digits(request_.digest), Digits(from), Digits(to), transaction_.unix_micros});
    HW_RETURN_IF_ERROR(
        transaction_.RunInBlocks("INSERT INTO headwater_moves", {Sealed(std::move(row))}).status());
    ++transaction_.totals.moves;
    cursor_.position = to;
    if (std::optional<Guard>& guard = cursor_.guard; guard && to < guard->cleared) {
      if (guard->rewound == 0) guard->rewound = transaction_.unix_micros;
    }
    HW_RETURN_IF_ERROR(Keep());
    return Answer(from, to);
  }

 private:
  absl::StatusOr<CursorMove> Repeat(const Row& first) const {
    if (FromDigits(first[3]) == request_.digest) {
      return Answer(FromDigits(first[4]), FromDigits(first[5]));
    }
    return absl::AlreadyExistsError(
        absl::StrCat("request_id: '", request_.request_id,
                     "' has moved this cursor before, by another request"));
  }

  CursorMove Answer(core::Uint128 from, core::Uint128 to) const {
    CursorMove move{from, to, MarkOf(transaction_.totals)};
    SetPosition(move.mark, cursor_.position.value_or(0));
    move.mark.set_move_micros(transaction_.unix_micros);
    return move;
  }

  absl::StatusOr<bool> Includes(const v1::LedgerMark& mark) {
    const auto run = static_cast<int64_t>(mark.run());
    if (!transaction_.last_commits.contains(run)) {
      HW_ASSIGN_OR_RETURN(const int64_t last, LastCommitOf(transaction_, run));
      transaction_.last_commits[run] = last;
    }
    return Reaches(transaction_.last_commits[run], mark);
  }

  bool Cleared(const v1::LedgerMark& mark) const {
    const std::optional<Guard>& guard = cursor_.guard;
    return guard && PositionOf(mark) <= guard->cleared &&
           (guard->rewound == 0 || mark.move_micros() < guard->rewound);
  }

  absl::Status CheckMarks() {
    std::optional<core::Uint128> lost;
    bool apart = false;
    for (const v1::LedgerMark& mark : request_.marks) {
      const bool of_a_move = mark.move_micros() != 0;
      if (of_a_move && Cleared(mark)) continue;
      HW_ASSIGN_OR_RETURN(const bool included, Includes(mark));
      if (included) continue;
      apart = true;
      if (of_a_move) lost = std::max(lost.value_or(0), PositionOf(mark));
    }
    if (!apart) return absl::OkStatus();
    if (!lost) {
      return AddressesAreApart();
    }
    // Callers that have no mark are protected too. One that may move a cursor could do it worse
    // harm.
    cursor_.Hold(v1::HOLD_CAUSE_BEHIND, transaction_.unix_micros, *lost);
    HW_RETURN_IF_ERROR(SaveHold());
    return Refusal(
        v1::ERROR_REASON_LEDGER_BEHIND,
        absl::StrCat("marks: this ledger lacks the move that took ", NameOfCursor(cursor_.key),
                     " to ", Shown(*lost), ", and has it at ", Shown(cursor_.position.value_or(0)),
                     ". It is an earlier copy or another ledger. To go on here, ",
                     HowToRelease(cursor_.key)));
  }

  absl::Status CheckNotHeld() {
    if (!cursor_.held()) return absl::OkStatus();
    HW_RETURN_IF_ERROR(SaveHold());
    const bool restored = cursor_.guard->cause == v1::HOLD_CAUSE_RESTORED;
    return Refusal(v1::ERROR_REASON_CURSOR_HELD,
                   absl::StrCat("cursor: ", NameOfCursor(cursor_.key), " is held, since ",
                                restored ? "the ledger was restored from a copy"
                                         : "a caller has seen a move that the ledger lacks",
                                "; ", HowToRelease(cursor_.key)));
  }

  absl::Status SaveHold() { return CheckRoomForCursor().ok() ? Keep() : absl::OkStatus(); }

  absl::Status Keep() {
    // A new one must count against the limit at once.
    if (!cursor_.stored.position) HW_RETURN_IF_ERROR(SaveCursors(transaction_, {&cursor_, 1}));
    transaction_.moved[{cursor_.key.stream, cursor_.key.substream}] = cursor_;
    return absl::OkStatus();
  }

  absl::Status CheckRoomForCursor() const {
    if (cursor_.stored.position) return absl::OkStatus();
    return CheckRoom("cursors", transaction_.totals.cursors, request_.limits.cursors);
  }

  // To forget an ID early would let its retry move the cursor again.
  absl::Status CheckRoomForRequestId() {
    const uint64_t limit = request_.limits.request_ids;
    if (static_cast<uint64_t>(transaction_.totals.moves) >= limit) {
      HW_RETURN_IF_ERROR(ForgetOldMoves(transaction_));
    }
    return CheckRoom("request-ids", transaction_.totals.moves, limit,
                     ". Each cursor move keeps one for 24 hours, so take fewer and larger ranges");
  }

  static absl::Status Refusal(v1::ErrorReason reason, absl::string_view message) {
    return mapping::Because(reason, absl::FailedPreconditionError(message));
  }

  Transaction& transaction_;
  const MoveRequest& request_;
  CursorState cursor_;
};

absl::StatusOr<CursorState> LoadCursor(Session& session, absl::string_view stream,
                                       uint64_t substream) {
  const CursorKey key{std::string(stream), substream};
  HW_ASSIGN_OR_RETURN(std::vector<CursorState> cursors, LoadCursors(session, {&key, 1}));
  return std::move(cursors.front());
}

}  // namespace
}  // namespace sql

absl::StatusOr<CursorMove> Ledger::MoveCursor(const MoveRequest& request,
                                              const Destination& destination) {
  HW_RETURN_IF_ERROR(core::CheckName("request_id", request.request_id));
  return store_->Write([&](sql::Transaction& transaction) -> absl::StatusOr<CursorMove> {
    if (moves_++ % sql::kMovesBetweenSweeps == 0) {
      HW_RETURN_IF_ERROR(sql::ForgetOldMoves(transaction));
    }
    const auto moved = transaction.moved.find({std::string(request.stream), request.substream});
    HW_ASSIGN_OR_RETURN(sql::CursorState cursor,
                        moved != transaction.moved.end()
                            ? moved->second
                            : sql::LoadCursor(transaction, request.stream, request.substream));
    return sql::Mover(transaction, request, std::move(cursor)).Move(destination);
  });
}

absl::Status Ledger::CheckIncludes(const v1::LedgerMark& mark) {
  HW_ASSIGN_OR_RETURN(const int64_t last, store_->Read([&](sql::Session& session) {
    return sql::LastCommitOf(session, static_cast<int64_t>(mark.run()));
  }));
  return sql::Reaches(last, mark) ? absl::OkStatus() : sql::AddressesAreApart();
}

absl::StatusOr<CursorReading> Ledger::GetCursor(absl::string_view stream, uint64_t substream) {
  return store_->Read([&](sql::Session& session) -> absl::StatusOr<CursorReading> {
    HW_ASSIGN_OR_RETURN(const sql::Totals totals, sql::ReadTotals(session));
    HW_ASSIGN_OR_RETURN(sql::CursorState cursor, sql::LoadCursor(session, stream, substream));
    HW_RETURN_IF_ERROR(sql::ListIfHeld(session, totals, cursor));
    return CursorReading{cursor.ToMessage(), sql::MarkOf(totals)};
  });
}

}  // namespace headwater::server
