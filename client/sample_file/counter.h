#pragma once

#include <algorithm>
#include <cmath>
#include <span>

namespace headwater::sample_file {

// Fewer values in even steps than this may well be data.
inline constexpr size_t kFewestRowNumbers = 5;

// Whether a column moves in even steps, as row numbers and clocks do.
inline bool IsCounter(std::span<const double> column) {
  if (column.size() < kFewestRowNumbers) return false;
  const double step = column[1] - column[0];
  const auto uneven = [step](double a, double b) {
    return std::abs(b - a - step) > 1e-3 * std::abs(step);
  };
  return step != 0 && std::ranges::adjacent_find(column, uneven) == column.end();
}

}  // namespace headwater::sample_file
