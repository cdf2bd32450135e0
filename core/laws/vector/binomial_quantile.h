// One binomial quantile without a table, for a caller whose number of trials changes every time.
#pragma once

#include <cstdint>

namespace headwater::core {

class BinomialQuantile {
 public:
  // With fewer trials than this, the normal quantile is not looked at.
  static constexpr int64_t kFewTrials = 48;

  // Never succeeds.
  BinomialQuantile() = default;
  // The chances of success and of failure, of which the smaller is taken to be accurate.
  BinomialQuantile(double p, double q);

  // `z` is the standard normal quantile of `u`.
  int64_t operator()(int64_t trials, double u, double z) const;

 private:
  int64_t OfRarer(int64_t trials, double u, double z) const;
  int64_t Search(int64_t trials, double u) const;

  bool counts_failures_ = false;
  double p_ = 0;  // At most 1/2.
  double odds_ = 0;
  double log_q_ = 0;
};

}  // namespace headwater::core
