#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/statistics/battery.h"

namespace headwater::statistics {

// A sample in the forms that tests need, each made on first use.
class Subject {
 public:
  explicit Subject(const Sample& sample);

  size_t size() const { return sample_.values.size(); }
  double resolution() const { return sample_.resolution; }
  std::span<const double> written() const { return sample_.values; }
  std::span<const double> log_odds() const { return sample_.log_odds; }

  // Each value moved to a pseudo-random point of its own step of the grid. Values that are even on
  // the grid become even on [0, 1), with no ties, so that every test's law holds as it stands.
  std::span<const double> spread();
  // The same, except that decimals too fine to matter are left as written, so that a statistic
  // equals the one in a textbook or another tool.
  std::span<const double> values();
  std::span<const double> sorted();  // values(), in rising order.

 private:
  Sample sample_;
  bool as_written_ = false;
  std::vector<double> spread_;
  std::vector<double> sorted_;
};

// Which of `count` equal cells holds `value`.
inline uint64_t CellOf(double value, uint64_t count) {
  const auto cells = static_cast<int64_t>(count);  // Signed conversions are the quick ones.
  return std::min(static_cast<int64_t>(value * static_cast<double>(cells)), cells - 1);
}

// The cell of each point of `dimension` consecutive values, with `divisions` cells a side.
std::vector<uint64_t> CellsOfPoints(std::span<const double> values, int dimension,
                                    uint64_t divisions);

void Sort(std::vector<double>& values);
void Sort(std::vector<uint64_t>& keys);
// How many keys equal an earlier one. Sorts them.
uint64_t CountRepeats(std::vector<uint64_t>& keys);

}  // namespace headwater::statistics
