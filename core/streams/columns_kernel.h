#pragma once

#include <cstddef>
#include <cstdint>

namespace headwater::core {

// Copies numbers as far as they lie from `lowest` to `highest`, with no minus zero, and returns
// how far that is. It may write past that, up to `count`.
size_t CopyWhileWithin(const double* from, size_t count, double lowest, double highest, double* to);
size_t CopyWhileWithin(const int64_t* from, size_t count, int64_t lowest, int64_t highest,
                       int64_t* to);

}  // namespace headwater::core
