// A reply must answer its request: a wrong one would give numbers that look right.
#pragma once

#include "absl/status/status.h"
#include "headwater/v1/stream_service.pb.h"

namespace headwater::internal {

// The part of the request's `count` that a reply holds.
uint64_t CountOf(const v1::DrawRequest& request, const v1::DrawResponse& header);

// The server chooses the position of a draw `at_cursor`. A `whole` reply must hold all that is
// asked for, and any other the start of it.
absl::Status CheckDrawReply(const v1::DrawRequest& request, const v1::DrawResponse& header,
                            bool at_cursor, bool whole);

// For the unary calls whose replies decide which values a caller goes on to draw.
absl::Status CheckReply(const google::protobuf::Message& request,
                        const google::protobuf::Message& reply);

}  // namespace headwater::internal
