// Turns the common kinds of statistic into results.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>

#include "absl/functional/function_ref.h"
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

// `count` has a law whose upper tail is at most `at_least`, and is never more than `most`.
Result JudgeCount(std::string variant, uint64_t count, uint64_t most,
                  absl::FunctionRef<double(uint64_t)> at_least, const Options& options);

// How often a rule foretold a value from earlier ones.
struct Hits {
  uint64_t count = 0;
  uint64_t trials = 0;
  double chance = 0;  // Of each hit on a sound source, whatever came before; or more than that.
  // How many rules were tried on these same values. One that was learnt on others counts as 1.
  double rules = 1;
};

// By the binomial law, and the union bound over the rules.
Result JudgeHits(std::string variant, const Hits& hits, const Options& options);

// min(1, exp(logarithm))
double ChanceFromLog(double logarithm);

}  // namespace headwater::statistics
