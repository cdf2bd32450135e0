// Turns the common kinds of statistic into results.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>

#include "core/statistics/battery.h"

namespace headwater::statistics {

Result TooFew(std::string variant, size_t needed, size_t got);

// `z` is about standard normal. `one_tail` is the logarithm of a proven bound on each tail.
Result JudgeZ(std::string variant, double z, double one_tail, const Options& options);

Result JudgeChiSquare(std::string variant, double statistic, double degrees,
                      const Options& options);

// Pearson's test of independent trials, with neighbouring cells joined until each expects five.
// `chances` is empty if all cells are alike.
Result JudgeCounts(std::string variant, std::span<const uint64_t> counts,
                   std::span<const double> chances, const Options& options);

enum class Sides { kUpper, kBoth };

// `count` is about Poisson.
Result JudgePoisson(std::string variant, uint64_t count, double mean, Sides sides,
                    const Options& options);

// min(1, exp(logarithm))
double ChanceFromLog(double logarithm);

}  // namespace headwater::statistics
