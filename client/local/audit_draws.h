#pragma once

#include <cstddef>
#include <span>

#include "client/local/audit_account.h"
#include "core/drawing/draw.h"

namespace headwater::internal {

// Records what `draw.Fill(values)` has just made and returned as `part`, with any samples of it.
void RecordPart(AuditAccount& account, const core::Draw& draw, const core::Range& part,
                std::span<const std::byte> values);

}  // namespace headwater::internal
