// Distribution functions in long double, from Boost.Math and the C library.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace headwater::core {

struct Oracle {
  // The chance of a value below x, or above it if `upper`.
  using TailFunction = std::function<long double(long double x, bool upper)>;

  std::string spec;
  TailFunction tail;
  // Errors are relative to this where x is smaller, for a law whose values cross 0.
  double scale = 0;
};

// The parameters are in the catalogue's order, and all given.
Oracle OracleOf(const std::string& name, const std::vector<double>& parameters);

Oracle TruncatedOracle(const Oracle& whole, double low, double high);

// The error of x as the quantile of u, as a share of what is promised: 1e-12 of x, or else 8 ulps
// of min(u, 1 - u). A value that rightly underflows or saturates has no error.
double ShareOfPromisedError(const Oracle& oracle, double u, double x);

}  // namespace headwater::core
