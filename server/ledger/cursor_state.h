// A cursor with what guards it: its rows in headwater_cursors and headwater_holds.
#pragma once

#include <optional>
#include <string>

#include "core/base/integers.h"
#include "headwater/v1/resources.pb.h"

namespace headwater::server::sql {

struct CursorKey {
  std::string stream;
  uint64_t substream = 0;
};

// A cursor has one once it has been held or imported.
struct Guard {
  bool operator==(const Guard&) const = default;

  v1::HoldCause cause = v1::HOLD_CAUSE_UNSPECIFIED;  // Unspecified unless it is held.
  int64_t since = 0;  // When the hold began, or else when the last one ended.
  // The furthest position in a refused mark.
  core::Uint128 seen = 0;
  // Where a release or an import put the cursor. Another history's marks up to here are harmless,
  core::Uint128 cleared = 0;
  // unless they were made after this time, when a reset first went back below it. 0 for never.
  int64_t rewound = 0;
};

struct CursorRows {
  std::optional<core::Uint128> position;  // Absent if the cursor is unlisted.
  std::optional<Guard> guard;
};

struct CursorState : CursorRows {
  bool held() const { return guard && guard->cause != v1::HOLD_CAUSE_UNSPECIFIED; }
  // A hold that is in force keeps its cause and its time, but a restore outranks a mark.
  void Hold(v1::HoldCause cause, int64_t since, core::Uint128 seen = 0);
  v1::Cursor ToMessage() const;

  CursorKey key;
  CursorRows stored;
};

}  // namespace headwater::server::sql
