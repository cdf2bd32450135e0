#include "core/laws/discrete/mass_ratio.h"

#include <algorithm>
#include <cmath>

#include "core/base/integers.h"
#include "core/laws/discrete/compensated_sum.h"

namespace headwater::core {

SplitProduct::SplitProduct(int64_t count, double p) {
  if (p < 0x1p-64) {
    fraction = static_cast<double>(count) * p;
    return;
  }
  int exponent = 0;
  const auto mantissa = static_cast<uint64_t>(std::frexp(p, &exponent) * 0x1p53);
  const int places = 53 - exponent;
  const Uint128 product = Uint128{mantissa} * static_cast<uint64_t>(count);
  whole = static_cast<int64_t>(product >> places);
  fraction = static_cast<double>(static_cast<uint64_t>(product << (128 - places) >> 64)) * 0x1p-64;
}

MassRatio PoissonMasses(double mean) {
  const double mode = std::floor(mean);
  return {.support = {0, mean == 0 ? 0 : kEndlessCount},
          .mode = static_cast<int64_t>(mode),
          .upper_left = {.real = mean},
          .gap_at_mode = (mean - mode) - 1};
}

MassRatio BinomialMasses(int64_t trials, double p) {
  const SplitProduct mode(trials + 1, p);
  return {.support = {p == 1 ? trials : 0, p == 0 ? 0 : trials},
          .mode = mode.whole,
          .upper_left = {.whole = trials, .direction = -1},
          .upper_right = {.real = p},
          .lower = {.real = 1 - p},
          .gap_at_mode = mode.fraction - 1};
}

MassRatio NegativeBinomialMasses(double successes, double p) {
  const double mode = std::floor(std::max(0.0, (successes - 1) * (1 - p) / p));
  CompensatedSum gap;
  gap.Add(successes);
  gap.Add(-1);
  gap.AddProduct(-p, successes);
  gap.AddProduct(-p, mode);
  return {.support = {0, p == 1 ? 0 : kEndlessCount},
          .mode = static_cast<int64_t>(mode),
          .upper_left = {.direction = 1, .real = successes},
          .upper_right = {.real = 1 - p},
          .gap_at_mode = gap.value(),
          .gap_fall = p};
}

MassRatio GeometricMasses(int64_t first, double p) {
  // The law has no memory, so trials are failures given that there is at least one.
  MassRatio masses = NegativeBinomialMasses(1, p);
  masses.support = {first, p == 1 ? first : kEndlessCount};
  return masses;
}

MassRatio HypergeometricMasses(int64_t good, int64_t bad, int64_t draws) {
  const Int128 product = Int128{good + 1} * (draws + 1);
  const int64_t fall = good + bad + 2;
  return {.support = {std::max<int64_t>(0, draws - bad), std::min(good, draws)},
          .mode = static_cast<int64_t>(product / fall),
          .upper_left = {.whole = good, .direction = -1},
          .upper_right = {.whole = draws, .direction = -1},
          .lower = {.whole = bad - draws + 1, .direction = 1},
          .gap_at_mode = static_cast<double>(static_cast<int64_t>(product % fall) - fall),
          .gap_fall = static_cast<double>(fall)};
}

MassRatio LogSeriesMasses(double p) {
  return {.support = {1, p == 0 ? 1 : kEndlessCount},
          .upper_left = {.direction = 1},
          .upper_right = {.real = p},
          .gap_at_mode = -1,
          .gap_fall = 1 - p};
}

MassRatio BetaBinomialMasses(int64_t trials, double a, double b) {
  // The gap at k is (n - k) (a - 1) - (k + 1) (b - 1).
  const auto n = static_cast<double>(trials);
  const double fall = (a - 1) + (b - 1);
  const double mode = a <= 1 ? 0 : b <= 1 ? n : std::min(n, std::floor((n + 1) * ((a - 1) / fall)));
  CompensatedSum gap;
  gap.AddProduct(n - mode, a);
  gap.AddProduct(-(mode + 1), b);
  gap.Add((mode + 1) - (n - mode));
  return {.support = {0, trials},
          .mode = static_cast<int64_t>(mode),
          .upper_left = {.whole = trials, .direction = -1},
          .upper_right = {.direction = 1, .real = a},
          .lower = {.whole = trials - 1, .direction = -1, .real = b},
          .gap_at_mode = gap.value(),
          .gap_fall = fall,
          .rises_to_last = b < 1};
}

}  // namespace headwater::core
