// The standard laws that statistics are referred to. Only tails.cc sees Boost.Math.
#pragma once

#include <cstdint>

#include "absl/functional/function_ref.h"

namespace headwater::statistics {

double LogGamma(double x);
double LogChoose(double n, double k);

double NormalBeyond(double z);                   // P(|Z| > |z|)
double AnyNormalBeyond(double count, double z);  // The same for any of `count` independent ones.
double ChiSquareAbove(double degrees, double x);
double ChiSquareBelow(double degrees, double x);
double PoissonAtLeast(double mean, uint64_t count);
double PoissonAtMost(double mean, uint64_t count);
double BinomialAtLeast(uint64_t trials, double chance, uint64_t count);
// The chance that `tosses` of a fair coin stray from one half as far as `heads` does.
double FairCoinBeyond(uint64_t tosses, uint64_t heads);

// The logarithm of Chernoff's bound on the chance that a sum of independent indicators with this
// mean strays as far as `count`, on that side.
double LogChernoff(double mean, double count);

// Where a falling function comes down to `level`, between `low` and `high`.
double CriticalValue(absl::FunctionRef<double(double)> tail, double level, double low, double high);

}  // namespace headwater::statistics
