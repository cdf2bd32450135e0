// A position from 0 to 2^64 in a Cursor or a LedgerMark.
#pragma once

#include <cstdint>

#include "core/base/integers.h"

namespace headwater::server {

template <typename Message>
core::Uint128 PositionOf(const Message& message) {
  return message.exhausted() ? core::kTwoTo64 : message.position();
}

template <typename Message>
void SetPosition(Message& message, core::Uint128 position) {
  message.set_position(static_cast<uint64_t>(position));
  message.set_exhausted(position == core::kTwoTo64);
}

}  // namespace headwater::server
