// The laws of the Kolmogorov-Smirnov statistics for n values from a continuous law.
#pragma once

#include <cstddef>

namespace headwater::statistics {

// Up to these sizes the laws below are exact. Beyond them the relative error is under 1e-6 for the
// two-sided law, and 1e-3 down to 1e-15 for the one-sided.
inline constexpr size_t kLargestExactOneSided = size_t{1} << 17;
inline constexpr size_t kLargestExactTwoSided = 1000;

double KolmogorovOneSided(size_t n, double d);  // P(D+ >= d)
double KolmogorovTwoSided(size_t n, double d);  // P(D >= d)

}  // namespace headwater::statistics
