#include "core/statistics/subject.h"

#include <bit>
#include <cmath>

#include "core/base/integers.h"
#include "hwy/contrib/sort/vqsort.h"

namespace headwater::statistics {
namespace {

// A double has no room to spread values within a finer step, and no test looks so closely.
constexpr double kFinestSpreadStep = 0x1p-48;
constexpr uint64_t kSpreadingStride = 0x9E3779B97F4A7C15;

}  // namespace

bool IsDecimalStep(double step) {
  const double digits = std::log10(step);
  return std::abs(digits - std::round(digits)) < 1e-12;
}

Grid::Grid(double resolution) {
  if (resolution == 0) return;
  const double steps = std::round(1 / resolution);
  int exponent = 0;
  own_ = steps <= 0x1p33 || std::frexp(steps, &exponent) == 0.5;
  if (!own_) return;
  scale_ = std::min(steps, 0x1p52);
  cells_ = static_cast<uint64_t>(scale_);
  offset_ = resolution < kFinestSpreadStep ? 0 : 0.25;  // As in spreading.
}

Subject::Subject(const Sample& piece, uint64_t size) : sample_(piece), spreading_key_(size) {
  for (const double value : piece.values.first(std::min<size_t>(piece.values.size(), 256))) {
    spreading_key_ = core::Mix64(spreading_key_ + std::bit_cast<uint64_t>(value));
  }
  const auto n = static_cast<double>(size);
  const double step = resolution();
  // Either ties are unlikely, or the sample is so small that its own noise hides them.
  const bool harmless = n * step <= 0.25 || (n <= 128 && std::sqrt(n) * step <= 0.15);
  as_written_ = step < kFinestSpreadStep || (harmless && IsDecimalStep(step));
}

void Subject::Continue(std::span<const double> piece) {
  spreading_key_ += size() * kSpreadingStride;
  sample_.values = piece;
  spread_.clear();
  sorted_.clear();
}

std::span<const double> Subject::spread() {
  if (resolution() < kFinestSpreadStep) return sample_.values;
  if (!spread_.empty()) return spread_;
  uint64_t key = spreading_key_;
  const double steps = std::round(1 / resolution());
  spread_.resize(size());
  for (size_t i = 0; i < size(); ++i) {
    // A grid's points lie at the start or the middle of their steps. Rounding to the nearest gives
    // half a step each to 0 and 1, which together make one.
    auto step = static_cast<double>(static_cast<int64_t>(sample_.values[i] * steps + 0.25));
    if (step >= steps) step = 0;
    key += kSpreadingStride;
    const double within = static_cast<double>(static_cast<int64_t>(core::Mix64(key) >> 11));
    spread_[i] = std::min((step + within * 0x1p-53) / steps, 1 - 0x1p-53);
  }
  return spread_;
}

std::span<const double> Subject::values() { return as_written_ ? sample_.values : spread(); }

std::span<const double> Subject::sorted() {
  if (sorted_.empty()) {
    sorted_.assign(values().begin(), values().end());
    Sort(sorted_);
  }
  return sorted_;
}

std::vector<uint64_t> CellsOfPoints(std::span<const double> values, int dimension,
                                    uint64_t divisions) {
  std::vector<uint64_t> cells(values.size() / dimension);
  auto value = values.begin();
  for (uint64_t& cell : cells) {
    for (int i = 0; i < dimension; ++i) cell = cell * divisions + CellOf(*value++, divisions);
  }
  return cells;
}

void Sort(std::vector<double>& values) {
  hwy::Sorter()(values.data(), values.size(), hwy::SortAscending());
}

void Sort(std::vector<uint64_t>& keys) {
  hwy::Sorter()(keys.data(), keys.size(), hwy::SortAscending());
}

uint64_t CountRepeats(std::vector<uint64_t>& keys) {
  Sort(keys);
  uint64_t repeats = 0;
  for (size_t i = 1; i < keys.size(); ++i) repeats += keys[i] == keys[i - 1] ? 1 : 0;
  return repeats;
}

}  // namespace headwater::statistics
