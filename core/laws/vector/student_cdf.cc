// The two forms of the incomplete beta function in Abramowitz and Stegun, 26.5.4 and 26.5.9.
// Written in v = 1 / df, all their terms are positive, and at v = 0 they are the normal's.
#include "core/laws/vector/student_cdf.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/base/interrupt.h"
#include "core/math/elementary.h"

namespace headwater::core {
namespace {

// Of (1 + v t^2)^(-1 / 2v).
double LogStudentDecay(double v, double t) {
  return v == 0 ? -0.5 * (t * t) : -0.5 * Log1p(v * (t * t)) / v;
}

// These two are probabilities, over the decay and over the density at 0. From 0 to t, for t <= 1:
double StudentCentre(double v, double t) {
  const double stretch = 1 + v * (t * t);
  double sum = 1;
  double term = 1;
  for (int odd = 1; odd < 1000 && term > 0x1p-58; odd += 2) {
    term *= (1 + odd * v) / (odd + 2) * (t * t / stretch);
    sum += term;
  }
  return t * sum / std::sqrt(stretch);
}

// And beyond t, for t >= 1.
double StudentBeyond(double v, double t) {
  const double inverse_square = 1 / (t * t);
  double fraction = 1;
  for (auto j = static_cast<int>(40 + 500 * inverse_square); j > 0; --j) {
    const double weight = j * (1 + (j - 1) * v) / ((1 + (2 * j - 2) * v) * (1 + 2 * j * v));
    fraction = 1 + weight * inverse_square / fraction;
  }
  return std::sqrt(inverse_square + v) / fraction;
}

QuantileTable::Function StudentTailFactor(double v) {
  // The two parts make a half, which gives the density at 0 with no gamma function.
  const double peak =
      0.5 / (Exp(LogStudentDecay(v, 1)) * (StudentCentre(v, 1) + StudentBeyond(v, 1)));
  return [v, peak](Tail place) {
    if (place.upper) return 0.0;  // That half of the table is never read.
    const double t = (0.5 - place.mass) / place.mass;
    return t >= 1 ? peak * StudentBeyond(v, t)
                  : 0.5 * Exp(-LogStudentDecay(v, t)) - peak * StudentCentre(v, t);
  };
}

}  // namespace

StudentCdf::StudentCdf(double df)
    : inverse_df_(1 / df),
      factors_(StudentTailFactor(inverse_df_), [](double size) { return 2e-14 * size; }) {}

void StudentCdf::ApplyInPlace(std::span<double> values, Path path) const {
  const size_t count = values.size();
  std::vector<double> room(2 * count);
  const std::span<double> work = std::span(room).first(count);
  const std::span<double> factors = std::span(room).last(count);
  for (size_t i = 0; i < count; ++i) work[i] = 0.5 / (1 + std::abs(values[i]));
  factors_.Evaluate(work, {}, factors, path);
  for (size_t i = 0; i < count; ++i) {
    PollEvery<2048>(i);
    work[i] = LogStudentDecay(inverse_df_, values[i]);
  }
  ExpInPlace(work, path);
  for (size_t i = 0; i < count; ++i) {
    const double tail = work[i] * factors[i];
    // 1 - tail where the value is positive, with no branch to mispredict.
    const double u = (0.5 + std::copysign(0.5, values[i])) - std::copysign(tail, values[i]);
    values[i] = std::clamp(u, 0x1p-65, 1 - 0x1p-53);
  }
}

}  // namespace headwater::core
