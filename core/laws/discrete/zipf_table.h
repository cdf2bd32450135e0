// Quantiles of the masses k^-a over a range of counts. The first counts each have a step. For the
// rest, the Euler-Maclaurin formula makes the sum an integral of x^-a, which has an inverse.
#pragma once

#include <cstdint>
#include <span>

#include "core/base/path.h"
#include "core/laws/discrete/step_index.h"
#include "core/laws/discrete/truncate.h"

namespace headwater::core {

class ZipfTable {
 public:
  // If the range ends at INT64_MAX, that count also takes the mass of all beyond it.
  // Quantiles needs the guide, which takes longer to make than all the rest.
  ZipfTable(double a, WholeRange range, bool guided = true);

  // The smallest k with P(X <= k) >= u.
  int64_t Quantile(double u) const;
  void Quantiles(std::span<const double> uniforms, int64_t* out, Path path) const;

  size_t MemoryBytes() const { return steps_.MemoryBytes(); }

 private:
  double FitTail();
  int64_t TailQuantile(double u) const;

  double a_;
  WholeRange range_;
  StepIndex steps_;  // The last is the whole tail, if there is one.

  bool has_tail_ = false;
  int64_t tail_first_ = 0;
  double edge_shift_ = 0;
  double edge_ = 0;  // Where the integral starts: tail_first_ - 1/2 + edge_shift_.
  // The shares of the endless integral that lie within the range, and beyond it.
  double within_ = 1;
  double beyond_ = 0;
  Level before_tail_;
  double tail_scale_ = 0;  // From a probability to a share of the endless integral.
};

// The count that the table of the whole law gives at u, or kUnsettled. See count_search.h.
int64_t SettleZipf(double a, double u);
// For many rows, at most Rows::kMostRows. Says whether every row is settled.
bool SettleZipfRows(const double* exponents, std::span<const double> uniforms, int64_t* out);

}  // namespace headwater::core
