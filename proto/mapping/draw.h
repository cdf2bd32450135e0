// Draws, between messages and core.
#pragma once

#include "absl/status/statusor.h"
#include "core/drawing/draw.h"
#include "headwater/v1/stream_service.pb.h"

namespace headwater::mapping {

v1::DataType ToMessage(core::ValueType type);

// The result refers to the message, which must outlive it.
absl::StatusOr<core::DrawRequest> FromMessage(const v1::DrawRequest& message,
                                              size_t most_numbers = core::kMaxSpecNumbers);

absl::StatusOr<v1::AddressOfResponse> AddressesOf(const core::Seed& seed,
                                                  const v1::AddressOfRequest& request);

// A reply for these variates, without their values.
v1::DrawResponse Describe(const core::Draw& draw, const core::Range& range);

}  // namespace headwater::mapping
