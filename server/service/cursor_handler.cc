#include "server/service/cursor_handler.h"

#include "core/base/sha256.h"
#include "core/base/status.h"
#include "proto/mapping/errors.h"

namespace headwater::server {
namespace {

constexpr int kMostMarks = 64;

v1::Cursor CursorAt(const Stream& stream, uint64_t substream, core::Uint128 position) {
  v1::Cursor cursor;
  cursor.set_stream(stream.name);
  cursor.set_substream(substream);
  SetPosition(cursor, position);
  return cursor;
}

absl::Status CheckRecord(const Stream& stream, absl::string_view record_id) {
  if (record_id.empty() || record_id == stream.record_id) return absl::OkStatus();
  if (stream.record_id.empty()) {
    return mapping::Because(v1::ERROR_REASON_LEDGER_UNAVAILABLE,
                            absl::UnavailableError("ledger: it is out of reach"));
  }
  return mapping::Because(
      v1::ERROR_REASON_LEDGER_BEHIND,
      absl::FailedPreconditionError(absl::StrCat(
          "record_id: ", stream.name,
          " was checked out from another ledger, and this one's cursors could give out the same "
          "ranges again; go back to that ledger, or import its export here and check the stream "
          "out again")));
}

absl::Status CheckCountOfMarks(int count) {
  if (count <= kMostMarks) return absl::OkStatus();
  return core::Invalid("marks", "must be at most ", kMostMarks, "; got ", count);
}

absl::StatusOr<v1::AdvanceCursorResponse> OnlyCheckMarks(Ledger& ledger, const Stream& stream,
                                                         const v1::AdvanceCursorRequest& request) {
  HW_RETURN_IF_ERROR(CheckCountOfMarks(request.marks_size()));
  for (const v1::LedgerMark& mark : request.marks()) HW_RETURN_IF_ERROR(ledger.CheckIncludes(mark));
  HW_ASSIGN_OR_RETURN(CursorReading reading, ledger.GetCursor(stream.name, request.substream()));
  v1::AdvanceCursorResponse response;
  response.set_position(reading.cursor.position());
  *response.mutable_cursor() = std::move(reading.cursor);
  return response;
}

}  // namespace

template <typename Request>
absl::StatusOr<CursorMove> CursorHandler::Move(const Stream& stream, uint64_t substream,
                                               const Request& request, absl::string_view asked,
                                               const Ledger::Destination& destination) {
  HW_RETURN_IF_ERROR(CheckRecord(stream, request.record_id()));
  HW_RETURN_IF_ERROR(CheckCountOfMarks(request.marks_size()));
  for (const v1::LedgerMark& mark : request.marks()) {
    if (PositionOf(mark) <= stream.capacity().positions) continue;
    return core::Invalid("marks", "one lies past the end of the substream, so no server sent it");
  }
  return ledger_.MoveCursor({.stream = stream.name,
                             .substream = substream,
                             .request_id = request.request_id(),
                             .digest = core::Sha256Word(asked),
                             .marks = {request.marks().begin(), request.marks().end()},
                             .limits = limits_},
                            destination);
}

absl::StatusOr<v1::DrawResponse> CursorHandler::Place(const Stream& stream,
                                                      const v1::DrawNextRequest& request,
                                                      core::Draw& draw) {
  const v1::DrawRequest& wanted = request.draw();
  std::string asked =
      absl::StrCat("draw/", draw.remaining().variates, "/", static_cast<int>(draw.sampler().type()),
                   "/", draw.sampler().antithetic(), "/", *draw.law());
  for (const v1::Column& column : wanted.columns()) asked += column.SerializeAsString();
  const auto past_the_draw = [&draw](core::Uint128 from) -> absl::StatusOr<core::Uint128> {
    HW_RETURN_IF_ERROR(draw.MoveTo(from));
    return draw.remaining().next_position;
  };
  HW_ASSIGN_OR_RETURN(const CursorMove move,
                      Move(stream, wanted.substream(), request, asked, past_the_draw));
  HW_RETURN_IF_ERROR(draw.MoveTo(move.from));
  v1::DrawResponse response;
  *response.mutable_mark() = move.mark;
  return response;
}

absl::StatusOr<v1::AdvanceCursorResponse> CursorHandler::Advance(
    const Stream& stream, const v1::AdvanceCursorRequest& request) {
  if (request.request_id().empty() && request.positions() == 0 && !request.marks().empty()) {
    return OnlyCheckMarks(ledger_, stream, request);
  }
  const auto further_on = [&](core::Uint128 from) -> absl::StatusOr<core::Uint128> {
    const core::Uint128 left = stream.capacity().positions - from;
    if (from == core::kTwoTo64) {
      return core::OutOfRange("positions", "the cursor is at the end of its substream; reset it");
    }
    HW_RETURN_IF_ERROR(core::CheckBelow("positions", request.positions(), left + 1));
    return from + request.positions();
  };
  const std::string asked = absl::StrCat("advance/", request.positions());
  HW_ASSIGN_OR_RETURN(const CursorMove move,
                      Move(stream, request.substream(), request, asked, further_on));
  v1::AdvanceCursorResponse response;
  response.set_position(static_cast<uint64_t>(move.from));
  *response.mutable_cursor() = CursorAt(stream, request.substream(), move.to);
  *response.mutable_mark() = move.mark;
  return response;
}

absl::StatusOr<v1::ResetCursorResponse> CursorHandler::Reset(
    const Stream& stream, const v1::ResetCursorRequest& request) {
  HW_RETURN_IF_ERROR(core::CheckBelow("position", request.position(), stream.capacity().positions));
  const auto there = [&](core::Uint128 /*from*/) { return core::Uint128{request.position()}; };
  const std::string asked = absl::StrCat("reset/", request.position());
  HW_ASSIGN_OR_RETURN(const CursorMove move,
                      Move(stream, request.substream(), request, asked, there));
  v1::ResetCursorResponse response;
  *response.mutable_cursor() = CursorAt(stream, request.substream(), move.to);
  *response.mutable_mark() = move.mark;
  return response;
}

absl::StatusOr<v1::GetCursorResponse> CursorHandler::Get(const Stream& stream,
                                                         const v1::GetCursorRequest& request) {
  HW_RETURN_IF_ERROR(CheckRecord(stream, request.record_id()));
  HW_ASSIGN_OR_RETURN(CursorReading reading, ledger_.GetCursor(stream.name, request.substream()));
  v1::GetCursorResponse response;
  *response.mutable_cursor() = std::move(reading.cursor);
  *response.mutable_mark() = std::move(reading.mark);
  return response;
}

}  // namespace headwater::server
