// A Cornish-Fisher expansion settles nearly every value, and the rest are summed exactly: the plan
// of Giles, "Algorithm 955: approximation of the inverse Poisson cumulative distribution function"
// (TOMS 2016).
#include "core/laws/vector/binomial_quantile.h"

#include <algorithm>
#include <cmath>

#include "core/laws/discrete/count_table.h"
#include "core/math/elementary.h"

namespace headwater::core {

BinomialQuantile::BinomialQuantile(double p, double q)
    : counts_failures_(p > q), p_(std::min(p, q)), odds_(p_ / (1 - p_)), log_q_(Log1p(-p_)) {}

int64_t BinomialQuantile::operator()(int64_t trials, double u, double z) const {
  if (!counts_failures_) return OfRarer(trials, u, z);
  return trials - OfRarer(trials, std::min(1 - u, kGreatestLawInput), -z);
}

int64_t BinomialQuantile::OfRarer(int64_t trials, double u, double z) const {
  const double mean = static_cast<double>(trials) * p_;
  if (mean == 0) return 0;
  const double pq = p_ * (1 - p_);
  const double variance = static_cast<double>(trials) * pq;
  const double square = z * z;
  if (mean > kFewTrials / 2.0 && square < variance && std::abs(z) < 7) {
    const double sd = std::sqrt(variance);
    const SplitProduct centre(trials, p_);
    // The last term includes Sheppard's correction for the lattice.
    const double offset = centre.fraction + 0.5 + sd * z + (1 - 2 * p_) * (square - 1) / 6 -
                          z * (2 - 14 * pq + square * (1 + 2 * pq)) / (72 * sd);
    // Three times the next term or more, and the error of z.
    const double doubt = (1 + square * square) / (16 * variance) + 0x1p-45 * sd * (1 + square);
    const double whole = std::floor(offset - doubt);
    if (whole == std::floor(offset + doubt)) return centre.whole + static_cast<int64_t>(whole);
  }
  // A search starts from q^trials, which must not underflow, and cannot resolve the far right tail.
  if (mean < 400 && u < 1 - 0x1p-20) return Search(trials, u);
  return CountTable(BinomialMasses(trials, p_)).Quantile(u);
}

int64_t BinomialQuantile::Search(int64_t trials, double u) const {
  double mass = Exp(static_cast<double>(trials) * log_q_);
  int64_t k = 0;
  for (double below = mass; below < u && k < trials && mass > 0; below += mass) {
    mass *= odds_ * static_cast<double>(trials - k) / static_cast<double>(k + 1);
    ++k;
  }
  return k;
}

}  // namespace headwater::core
