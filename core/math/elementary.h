// The project's own elementary functions. They use exactly rounded operations in a fixed order, so
// they give the same bits everywhere, which no libm promises. Each is within 2 ulps unless it says
// otherwise. vector_math-inl.h has their twins on Highway.
#pragma once

#include <span>

#include "core/base/path.h"

namespace headwater::core {

double Exp(double x);
double Expm1(double x);
double Log(double x);
double Log1p(double x);

// e^x - 1 - x and log(1 + x) - x, within 8 ulps however small x is.
double Expm1MinusX(double x);
double Log1pMinusX(double x);

struct SineCosine {
  double sine;
  double cosine;
};

// Of the angle 2 pi turns, for |turns| below 2^49.
SineCosine SinCosOfTurns(double turns);

// Replaces each value, none of them NaN, with Exp of it.
void ExpInPlace(std::span<double> values, Path path);
// The same with Log, for values that are positive, finite and not subnormal.
void LogInPlace(std::span<double> values, Path path);

}  // namespace headwater::core
