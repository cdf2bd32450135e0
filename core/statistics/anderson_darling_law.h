#pragma once

#include <cstddef>
#include <span>

namespace headwater::statistics {

// From log(u / (1 - u)) of each uniform, in rising order.
double AndersonDarlingStatistic(std::span<const double> log_odds);

// P(A^2 > z) as the sample grows, with full relative precision in the far tail.
double AndersonDarlingLimit(double z);

// The same for n values, approximately.
double AndersonDarlingAbove(size_t n, double z);

}  // namespace headwater::statistics
