// Every smooth law is an increasing function (a Link) of a variable z whose density is log-concave
// and peaks at 0. These are the few such densities that the catalogue needs.
#pragma once

#include <functional>

namespace headwater::core {

// The logarithm of a density, up to a constant.
using LogDensity = std::function<double(double)>;

// Given an origin, the function d -> log f(origin + d) - log f(origin), for steps d that lead away
// from the peak. It is written so that no terms cancel, however far out the origin lies.
using Shape = std::function<LogDensity(double origin)>;

Shape NormalShape();
Shape LaplaceShape();
Shape GumbelShape();
// Of log(x / a), for x from gamma(a).
Shape LogGammaShape(double a);
// Of log(x / (1 - x)) - log(a / b), for x from beta(a, b).
Shape LogitBetaShape(double a, double b);

}  // namespace headwater::core
