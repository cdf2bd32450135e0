#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/statistics/battery.h"

namespace headwater::statistics {

// A sample in the forms that tests need, each made on first use.
class Subject {
 public:
  explicit Subject(const Sample& sample) : Subject(sample, sample.values.size()) {}
  // The first piece of a sample of `size` values; it has at least 256, unless it is the only one.
  Subject(const Sample& piece, uint64_t size);

  // Moves on to the next piece, which is spread as it would be in the whole.
  void Continue(std::span<const double> piece);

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
  uint64_t spreading_key_ = 0;
  std::vector<double> spread_;
  std::vector<double> sorted_;
};

// Which of `count` equal cells holds `value`.
inline uint64_t CellOf(double value, uint64_t count) {
  const auto cells = static_cast<int64_t>(count);  // Signed conversions are the quick ones.
  return std::min(static_cast<int64_t>(value * static_cast<double>(cells)), cells - 1);
}

// Tests of arithmetic relations read this many top bits of a spread value. They are even on any
// grid, and too coarse to show how a double was rounded.
inline constexpr int kTopBits = 24;
inline uint32_t TopBits(double spread) { return CellOf(spread, uint64_t{1} << kTopBits); }

// Equally likely cells, numbered as the source numbers its values wherever a double keeps that:
// on a binary grid down to 2^-52, and on others down to 2^-33. Else they are the top bits.
class Grid {
 public:
  explicit Grid(double resolution);

  uint64_t cells() const { return cells_; }
  bool binary() const { return std::has_single_bit(cells_); }
  // The form of the sample that CellAt takes.
  std::span<const double> ValuesOf(Subject& subject) const {
    return own_ ? subject.written() : subject.spread();
  }
  uint64_t CellAt(double value) const {
    const uint64_t cell = static_cast<int64_t>(value * scale_ + offset_);
    return cell < cells_ ? cell : 0;
  }

 private:
  bool own_ = false;
  uint64_t cells_ = uint64_t{1} << kTopBits;
  double scale_ = 1 << kTopBits;
  double offset_ = 0;
};

bool IsDecimalStep(double step);

// The cell of each point of `dimension` consecutive values, with `divisions` cells a side.
std::vector<uint64_t> CellsOfPoints(std::span<const double> values, int dimension,
                                    uint64_t divisions);

void Sort(std::vector<double>& values);
void Sort(std::vector<uint64_t>& keys);
// How many keys equal an earlier one. Sorts them.
uint64_t CountRepeats(std::vector<uint64_t>& keys);

}  // namespace headwater::statistics
