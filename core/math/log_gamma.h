// The logarithm of the gamma function, with the same bits everywhere.
#pragma once

namespace headwater::core {

// For x above 0. The error is below 1e-14 of the larger of 1 and the result.
double LogGamma(double x);

// log(x!) less Stirling's approximation (x + 1/2) log x - x + log(2 pi) / 2, for x above 0: the
// term that keeps probabilities with huge counts accurate (Loader 2000). Within 1e-15 from x = 1/2.
double StirlingError(double x);

}  // namespace headwater::core
