// The ziggurat's first try, on Highway.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "core/laws/continuous/inversion/link.h"

namespace headwater::core {

// The kernel takes a multiple of this many words, up to a run.
inline constexpr size_t kZigguratLanes = 8;
inline constexpr size_t kZigguratRun = 1024;

// Writes each word's placed proposal, with the sign that `sign_bit` lets through. Lists in `missed`
// those that are not within the next layer's width, and returns how many they are.
size_t TryZiggurat(const double* widths, uint64_t sign_bit, const Placement& placement,
                   std::span<const uint64_t> words, double* out, uint32_t* missed);

}  // namespace headwater::core
