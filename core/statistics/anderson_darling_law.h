#pragma once

#include <cstddef>

namespace headwater::statistics {

// P(A^2 > z) as the sample grows, with full relative precision in the far tail.
double AndersonDarlingLimit(double z);

// The same for n values, approximately.
double AndersonDarlingAbove(size_t n, double z);

}  // namespace headwater::statistics
