#include "client/cli/judging/resolution.h"

#include <algorithm>
#include <array>
#include <cfloat>
#include <charconv>
#include <cmath>

#include "core/statistics/decimal_grid.h"

namespace headwater::cli {
namespace {

// With fewer values, a pattern in their last digits may be chance.
constexpr size_t kFewestForDecimals = 5;
constexpr size_t kFewestForBits = 24;

double DistanceFromWhole(double x) { return std::abs(x - std::round(x)); }

// Whether `x` is a float32, or is how one is printed.
bool StandsForFloat(double x, int digits) {
  if (std::abs(x) > FLT_MAX) return false;
  const auto narrow = static_cast<float>(x);
  if (narrow == x) return true;
  if (digits < 8) return false;
  const double last_digit = std::pow(10.0, std::floor(std::log10(std::abs(x))) + 1 - digits);
  if (digits > 8 && std::abs(x - narrow) <= 0.51 * last_digit) return true;
  std::array<char, 32> text{};
  double shortest = 0;
  std::from_chars(text.data(), std::to_chars(text.data(), &text.back(), narrow).ptr, shortest);
  return shortest == x;
}

}  // namespace

core::Rounding FindRounding(sample_file::Sample& sample) {
  const double decimal =
      sample.values.size() < kFewestForDecimals ? 0 : statistics::FindDecimalGrid(sample.values);
  if (decimal > 1.5 * sample.step) return {.step = decimal};
  const int digits = sample.significant_digits;
  const auto is_float = [digits](double x) { return StandsForFloat(x, digits); };
  if (sample.float32 || (sample.values.size() >= kFewestForBits && (digits == 0 || digits >= 8) &&
                         sample.step < 1e-7 && std::ranges::all_of(sample.values, is_float))) {
    for (double& value : sample.values) value = static_cast<float>(value);
    return {.float32 = true};
  }
  // Seventeen digits are all that a double has.
  if (digits > 16) return {};
  return {.step = sample.step, .significant_digits = digits};
}

double FindBinaryGrid(const sample_file::Sample& sample) {
  if (sample.values.size() < kFewestForBits) return 0;
  const double first = sample.values.front();
  const int digits = sample.significant_digits;
  const double error = std::max(digits > 0 ? std::pow(10.0, -digits) : 0, DBL_EPSILON);
  for (int bits = 7; bits <= 32; ++bits) {
    const double scale = std::ldexp(1, bits);
    const double slack = std::max(error, digits > 0 ? sample.step : 0) * scale;
    if (slack > 0.25) break;
    const bool fits = std::ranges::all_of(
        sample.values, [&](double x) { return DistanceFromWhole((x - first) * scale) <= slack; });
    // So few different values are a fault, not a resolution.
    if (fits) return bits == 7 ? 0 : 1 / scale;
  }
  return 0;
}

}  // namespace headwater::cli
