// The distribution function of Student's t, and of the normal at df = inf.
#pragma once

#include <span>

#include "core/base/path.h"
#include "core/laws/continuous/inversion/quantile_table.h"

namespace headwater::core {

// The tail beyond t is (1 + t^2 / df)^(-df / 2) times a factor that changes slowly. A table holds
// that factor, as a function of 1 / (2 + 2 t). Safe to share between threads.
class StudentCdf {
 public:
  explicit StudentCdf(double df);

  // Replaces each value, whose square is finite, with its probability, kept to the range of a law's
  // uniforms. The lower tail is within 1e-13 of its size.
  void ApplyInPlace(std::span<double> values, Path path) const;

 private:
  double inverse_df_;
  QuantileTable factors_;
};

}  // namespace headwater::core
