// A European call by Monte Carlo, cut into blocks so that any split of the work gives one price.
//
// A path's values depend on its number alone. Floating-point sums depend on their order too, so
// each block is summed by one worker, and the blocks' sums are added in the blocks' order.
#pragma once

#include <headwater/headwater.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <span>
#include <vector>

#include "must.h"

namespace call_pricing {

inline constexpr char kStream[] = "european-call/paths";
inline constexpr double kSpot = 100;
inline constexpr double kStrike = 105;
inline constexpr double kRate = 0.05;
inline constexpr double kVolatility = 0.2;
inline constexpr double kYears = 1;
inline constexpr size_t kSteps = 12;
inline constexpr size_t kBlocks = 100;
inline constexpr size_t kPathsPerBlock = 20'000;

struct Sums {
  double payoffs = 0;
  double squares = 0;
};

inline Sums SumBlock(const headwater::Stream& stream, size_t block) {
  const auto path = headwater::GeometricBrownian(
      {.steps = kSteps, .time = kYears, .start = kSpot, .drift = kRate, .volatility = kVolatility});
  std::vector<double> prices(kPathsPerBlock * kSteps);
  Must(stream.Fill(path, prices, {.first_variate = block * kPathsPerBlock}));
  Sums sums;
  for (size_t last = kSteps - 1; last < prices.size(); last += kSteps) {
    const double payoff = std::max(prices[last] - kStrike, 0.0);
    sums.payoffs += payoff;
    sums.squares += payoff * payoff;
  }
  return sums;
}

inline double BlackScholes() {
  const auto normal_cdf = [](double x) { return std::erfc(-x / std::sqrt(2.0)) / 2; };
  const double spread = kVolatility * std::sqrt(kYears);
  const double d1 = (std::log(kSpot / kStrike) + kRate * kYears) / spread + spread / 2;
  return kSpot * normal_cdf(d1) - kStrike * std::exp(-kRate * kYears) * normal_cdf(d1 - spread);
}

// Prints one line, and returns the price.
inline double Report(int workers, std::span<const Sums> blocks) {
  Sums total;
  for (const Sums& block : blocks) {
    total.payoffs += block.payoffs;
    total.squares += block.squares;
  }
  constexpr double kPaths = kBlocks * kPathsPerBlock;
  const double mean = total.payoffs / kPaths;
  const double variance = (total.squares - kPaths * mean * mean) / (kPaths - 1);
  const double discount = std::exp(-kRate * kYears);
  const double price = discount * mean;
  const double margin = 1.96 * discount * std::sqrt(variance / kPaths);
  std::printf("workers %d  price %.17g  95%% interval [%.4f, %.4f]  Black-Scholes %.4f\n", workers,
              price, price - margin, price + margin, BlackScholes());
  return price;
}

}  // namespace call_pricing
