// The choice of methods follows Simard and L'Ecuyer, "Computing the two-sided Kolmogorov-Smirnov
// distribution" (2011).
#include "core/statistics/kolmogorov_law.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <vector>

namespace headwater::statistics {
namespace {

// P(D < d) by Durbin's matrix (Marsaglia, Tsang and Wang 2003), applied n times to a vector. Its
// entries fall off as 1/j!, so a band of them is enough.
double DurbinBelow(size_t n, double d) {
  constexpr size_t kBand = 24;
  const double nd = static_cast<double>(n) * d;
  const size_t k = static_cast<size_t>(nd) + 1;
  const size_t m = 2 * k - 1;
  const double h = static_cast<double>(k) - nd;
  std::array<double, kBand> inner = {1};
  std::array<double, kBand> edge = {0};
  for (size_t j = 1; j < kBand; ++j) {
    inner[j] = inner[j - 1] / static_cast<double>(j);
    edge[j] = inner[j] * (1 - std::pow(h, j));
  }
  const double corner =
      m < kBand ? inner[m] * (1 - 2 * std::pow(h, m) + std::pow(std::max(0.0, 2 * h - 1), m)) : 0;

  std::vector<double> state(m);
  std::vector<double> next(m);
  state[k - 1] = 1;
  for (size_t step = 1; step <= n; ++step) {
    for (size_t row = 0; row < m; ++row) {
      const bool last = row == m - 1;
      const std::array<double, kBand>& entries = last ? edge : inner;
      double sum = row + 1 < kBand ? (last ? corner : edge[row + 1]) * state[0] : 0;
      for (size_t j = last ? 1 : 0; j <= row && j < kBand; ++j) {
        sum += entries[j] * state[row + 1 - j];
      }
      next[row] = sum * static_cast<double>(step) / static_cast<double>(n);  // Makes n!/n^n.
    }
    state.swap(next);
  }
  return state[k - 1];
}

// P(D < d) by the expansion of Pelz and Good (1976), to the term in n^(-3/2).
double PelzGoodBelow(double n, double d) {
  constexpr double kPiSquared = std::numbers::pi * std::numbers::pi;
  const double z = std::sqrt(n) * d;
  const double z2 = z * z;
  const double z4 = z2 * z2;
  const double z6 = z4 * z2;
  std::array<double, 4> terms = {};
  for (int k = 1; k <= 24; ++k) {
    const double a = kPiSquared * (k - 0.5) * (k - 0.5);
    const double odd = std::exp(-a / (2 * z2));
    terms[0] += odd;
    terms[1] += odd * (a - z2) / (6 * z2 * z);
    terms[2] += odd * (6 * z6 + 2 * z4 + a * (2 * z4 - 5 * z2 + a * (1 - 2 * z2))) / (72 * z6);
    terms[3] += odd *
                (-30 * z6 - 90 * z4 * z4 +
                 a * (135 * z4 - 96 * z6 + a * (212 * z4 - 60 * z2 + a * (5 - 30 * z2)))) /
                (6480 * z6 * z2 * z);
    const double b = kPiSquared * k * k;
    const double even = b * std::exp(-b / (2 * z2));
    terms[2] -= even / (36 * z2);
    terms[3] += even * (3 * z2 - b) / (216 * z4 * z);
  }
  const double root = 1 / std::sqrt(n);
  return std::sqrt(2 * std::numbers::pi) / z *
         (terms[0] + root * (terms[1] + root * (terms[2] + root * terms[3])));
}

}  // namespace

double KolmogorovOneSided(size_t n, double d) {
  if (d <= 0) return 1;
  if (d >= 1) return 0;
  const auto size = static_cast<double>(n);
  if (n > kLargestExactOneSided) {  // Maag and Dicaire (1971).
    return std::exp(-std::pow(6 * size * d + 1, 2) / (18 * size));
  }
  // Birnbaum and Tingey (1951). No term is negative, so the far tail keeps its precision.
  double sum = 0;
  double log_choose = 0;
  double lost = 0;  // Kahan's compensation for the long sum of logarithms.
  for (size_t i = 0; i < n; ++i) {
    const auto j = static_cast<double>(i);
    const double rest = 1 - d - j / size;
    if (rest <= 0) break;
    sum += std::exp(log_choose + (size - j) * std::log(rest) + (j - 1) * std::log(d + j / size));
    const double term = std::log((size - j) / (j + 1)) - lost;
    const double next = log_choose + term;
    lost = (next - log_choose) - term;
    log_choose = next;
  }
  return std::min(1.0, d * sum);
}

double KolmogorovTwoSided(size_t n, double d) {
  const auto size = static_cast<double>(n);
  if (size * d <= 0.5) return 1;
  // Both sides cannot stray past 1/2, and do so past the other limit with a relative chance of
  // under 1e-12.
  if (d >= 0.5 || size * d * d > 4.7) return 2 * KolmogorovOneSided(n, d);
  const double below = n <= kLargestExactTwoSided ? DurbinBelow(n, d) : PelzGoodBelow(size, d);
  return std::clamp(1 - below, 0.0, 1.0);
}

}  // namespace headwater::statistics
