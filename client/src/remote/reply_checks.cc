#include "client/src/remote/reply_checks.h"

#include "absl/numeric/int128.h"
#include "client/src/transport.h"

namespace headwater::internal {
namespace {

absl::uint128 PositionOrEnd(uint64_t position, bool exhausted) {
  return exhausted ? absl::MakeUint128(1, 0) : position;
}

bool HasLayout(const v1::DrawResponse& header) {
  absl::uint128 values = 1;
  for (const uint32_t extent : header.shape()) {
    values *= extent;
    if (values == 0 || values > UINT32_MAX) return false;
  }
  return header.positions_per_variate() != 0 && header.dtype() != v1::DATA_TYPE_UNSPECIFIED &&
         v1::DataType_IsValid(header.dtype());
}

bool Answers(const v1::CheckoutRequest& request, const v1::CheckoutResponse& reply) {
  const std::string& fingerprint = reply.stream().fingerprint();
  return reply.stream().stream() == request.stream() && !fingerprint.empty() &&
         (request.fingerprint().empty() || request.fingerprint() == fingerprint);
}

bool Answers(const v1::ClaimRequest& request, const v1::ClaimResponse& reply) {
  return reply.claim().stream() == request.stream() && reply.claim().worker() == request.worker();
}

bool Answers(const v1::AdvanceCursorRequest& request, const v1::AdvanceCursorResponse& reply) {
  const v1::Cursor& cursor = reply.cursor();
  return cursor.stream() == request.stream() && cursor.substream() == request.substream() &&
         (request.positions() == 0 || PositionOrEnd(cursor.position(), cursor.exhausted()) ==
                                          absl::uint128(reply.position()) + request.positions());
}

bool Answers(const v1::DrawNextRequest& request, const v1::DrawResponse& reply) {
  return CheckDrawReply(request.draw(), reply, /*at_cursor=*/true, /*whole=*/true).ok();
}

template <typename Request, typename Reply>
bool AnswersIfOfType(const google::protobuf::Message& request,
                     const google::protobuf::Message& reply) {
  const auto* asked = dynamic_cast<const Request*>(&request);
  const auto* answer = dynamic_cast<const Reply*>(&reply);
  return asked == nullptr || answer == nullptr || Answers(*asked, *answer);
}

}  // namespace

uint64_t CountOf(const v1::DrawRequest& request, const v1::DrawResponse& header) {
  const absl::uint128 count =
      absl::uint128(header.count()) * (request.count_in_values() ? ValuesPerVariate(header) : 1);
  return static_cast<uint64_t>(std::min<absl::uint128>(count, UINT64_MAX));
}

absl::Status CheckDrawReply(const v1::DrawRequest& request, const v1::DrawResponse& header,
                            bool at_cursor, bool whole) {
  if (!HasLayout(header) ||
      (request.dtype() != v1::DATA_TYPE_UNSPECIFIED && header.dtype() != request.dtype())) {
    return absl::DataLossError("the server's reply has a wrong type, shape or cost");
  }
  const absl::uint128 cost = header.positions_per_variate();
  const absl::uint128 start =
      at_cursor ? header.position() : request.position() + request.first_variate() * cost;
  const uint64_t variates_passed =
      request.key().empty() ? header.count() : std::max<uint64_t>(request.variates_per_key(), 1);
  const absl::uint128 next = PositionOrEnd(header.next_position(), header.exhausted());
  const uint64_t count = CountOf(request, header);
  const bool right_count =
      count == request.count() || (!whole && 0 < count && count < request.count());
  if (!right_count ||
      (count != 0 && (header.position() != start || next != start + variates_passed * cost))) {
    return absl::DataLossError("the server's reply is not for the range that was asked for");
  }
  return absl::OkStatus();
}

absl::Status CheckReply(const google::protobuf::Message& request,
                        const google::protobuf::Message& reply) {
  if (AnswersIfOfType<v1::CheckoutRequest, v1::CheckoutResponse>(request, reply) &&
      AnswersIfOfType<v1::ClaimRequest, v1::ClaimResponse>(request, reply) &&
      AnswersIfOfType<v1::AdvanceCursorRequest, v1::AdvanceCursorResponse>(request, reply) &&
      AnswersIfOfType<v1::DrawNextRequest, v1::DrawResponse>(request, reply)) {
    return absl::OkStatus();
  }
  return absl::DataLossError("the server's reply is not for what was asked");
}

}  // namespace headwater::internal
