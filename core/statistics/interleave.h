#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/engines/engine.h"

namespace headwater::statistics {

// One uniform from each address in turn, `rounds` times over. Disjoint streams may still depend on
// each other, and the battery sees that only when their values stand side by side. The caller
// stays within the capacity.
std::vector<double> Interleave(const core::Engine& engine, std::span<const core::Address> starts,
                               size_t rounds);

}  // namespace headwater::statistics
