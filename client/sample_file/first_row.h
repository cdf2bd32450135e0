// Tells a header that has numbers or times in it from the first row of data.
#pragma once

#include <cstdint>
#include <span>

#include "client/sample_file/layout.h"

namespace headwater::sample_file {

enum class RowRole : uint8_t { kData, kDoubtful, kHeader };

// Of the first of `rows`, by how its cells differ from those below. `headed` says that the row
// above it could be the header instead. A header always has rows below it.
RowRole RoleOfFirstRow(std::span<const Record> rows, bool headed, const Layout& layout,
                       const Dialect& dialect);

}  // namespace headwater::sample_file
