// The quantile that each law's table gives at u, or kUnsettled. See count_search.h.
#pragma once

#include <cstdint>
#include <span>

#include "core/laws/discrete/count_search.h"

namespace headwater::core {

inline int64_t SettleBernoulli(double p, double u) {
  const double past = u - (1 - p);
  return std::abs(past) > kTableDoubt ? static_cast<int64_t>(past > 0) : kUnsettled;
}

int64_t SettlePoisson(double mean, double u);
int64_t SettleBinomial(int64_t trials, double p, double u);
// `first` is 1 if trials are counted, and 0 if failures are.
int64_t SettleGeometric(int64_t first, double p, double u);
// For many rows, at most Rows::kMostRows. Says whether every row is settled.
bool SettleGeometricRows(int64_t first, const double* chances, std::span<const double> uniforms,
                         int64_t* out);
int64_t SettleHypergeometric(int64_t good, int64_t bad, int64_t draws, double u);
// Whether it is too wide for a shortcut, so that each row needs its table.
bool IsWideBetaBinomial(int64_t trials, double a, double b);
int64_t SettleBetaBinomial(int64_t trials, double a, double b, double u);

// long_tail_shortcuts.cc
int64_t SettleNegativeBinomial(double successes, double p, double u);
int64_t SettleLogSeries(double p, double u);

// Of the Poisson, binomial and negative binomial laws, whose skew is 1, 1 - 2p and 2/p - 1.
inline Cumulants QuadraticCumulants(int64_t whole, double rest, double variance, double skew) {
  return {.whole = whole,
          .rest = rest,
          .variance = variance,
          .third = skew,
          .fourth = 1.5 * skew * skew - 0.5,
          .fifth = skew * (3 * skew * skew - 2)};
}

}  // namespace headwater::core
