#include "core/laws/continuous/direct/charts.h"

#include <cmath>
#include <numbers>

#include "core/laws/continuous/direct/logit_beta.h"
#include "core/laws/continuous/standard.h"
#include "core/math/elementary.h"

namespace headwater::core {
namespace {

// The tail whose normal quantile is w, by Newton's method on the logarithm of its mass.
Tail TailAtNormal(double w) {
  constexpr double kPeak = std::numbers::inv_sqrtpi / std::numbers::sqrt2;
  const double size = std::abs(w);
  double mass = kPeak * Exp(-0.5 * (w * w)) * 4 / (3 * size + std::sqrt(w * w + 10.2));
  for (int step = 0; step < 4; ++step) {
    double reached = 0;
    StandardNormalQuantiles({&mass, 1}, {&reached, 1}, Path::kScalar);
    mass += mass * Expm1(-(size + reached) * kPeak * Exp(-0.5 * (reached * reached)) / mass);
  }
  return {w > 0, mass};
}

double ExactLogGamma(double a, Tail tail) {
  const double centred = LogitBetaQuantile(a, kEndlessShape, tail);
  return a < 1 ? centred + Log(a) : centred;
}

double SmallGammaChart(double x, double a) {
  const double power = Log(-Expm1(-kChartedWait * x));
  const double below = Exp(a * power);
  const Tail tail = below > 0.5 ? Tail{true, -Expm1(a * power)} : Tail{false, below};
  return ExactLogGamma(a, tail) - power;
}

double LargeGammaChart(double x, double y) {
  return ExactLogGamma(1 / (y * y), TailAtNormal(kChartedNormal * (2 * x - 1))) / y;
}

// The angle is half the logit of beta(df / 2, df / 2) (Cacoullos 1965).
double ExactStudentAngle(double df, Tail tail) {
  return -0.5 * LogitBetaQuantile(0.5 * df, 0.5 * df, {false, tail.mass});
}

double SmallStudentChart(double x, double y) {
  const double df = 2 * y;
  const double both_tails = Exp(y * Log1p(-x));
  return (ExactStudentAngle(df, {false, 0.5 * both_tails}) + Log(both_tails) / df) / x;
}

double LargeStudentChart(double x, double y) {
  return ExactStudentAngle(2 / y, TailAtNormal(kChartedNormal * x)) * std::sqrt(2 / y) / x;
}

}  // namespace

const Charts& GammaCharts() {
  static const auto* const kCharts =
      new Charts{1, {SmallGammaChart, 32, 12}, {LargeGammaChart, 32, 20}, ExactLogGamma};
  return *kCharts;
}

const Charts& StudentCharts() {
  static const auto* const kCharts =
      new Charts{2, {SmallStudentChart, 12, 24}, {LargeStudentChart, 16, 16}, ExactStudentAngle};
  return *kCharts;
}

}  // namespace headwater::core
