#include "core/reference_cdf/cells.h"

#include <algorithm>
#include <cmath>

namespace headwater::core::reference {
namespace {

// A sampler's last roundings move a double by this much at most. A float32 is rounded once.
constexpr int kLumpedDoubles = 16;

template <typename Float>
Cell FloatCell(Wide exact) {
  constexpr Float kLargest = std::numeric_limits<Float>::max();
  const auto x = static_cast<Float>(std::clamp<Wide>(exact, -kLargest, kLargest));
  return {x == -kLargest ? -kEndless : (Wide{x} + std::nextafter(x, -kLargest)) / 2,
          x == kLargest ? kEndless : (Wide{x} + std::nextafter(x, kLargest)) / 2};
}

template <typename Float>
Cell Around(Wide end, int steps) {
  constexpr Float kLargest = std::numeric_limits<Float>::max();
  constexpr Float kLeast = std::numeric_limits<Float>::min();
  auto low = static_cast<Float>(std::clamp<Wide>(end, -kLargest, kLargest));
  Float high = low;
  if (low == 0) low = -(high = kLeast);
  for (int step = 0; step < steps; ++step) {
    low = std::nextafter(low, -kLargest);
    high = std::nextafter(high, kLargest);
  }
  return {FloatCell<Float>(low).low, FloatCell<Float>(high).high};
}

// The place of the last digit of a number of this size.
Wide DecimalStep(double size, const Rounding& rounding) {
  if (rounding.significant_digits == 0 || size == 0) return rounding.step;
  const double place = std::floor(std::log10(size)) + 1 - rounding.significant_digits;
  return std::max(rounding.step, std::pow(10.0, place));
}

}  // namespace

Cell RoundingCell(double x, const Rounding& rounding) {
  const Cell binary = rounding.float32 ? FloatCell<float>(x) : FloatCell<double>(x);
  if ((rounding.step == 0 && rounding.significant_digits == 0) || std::isinf(x)) return binary;
  // Just inside a power of ten, digits are ten times as fine.
  const Wide outward = DecimalStep(std::abs(x), rounding);
  const Wide inward = DecimalStep(std::abs(x) * (1 - 1e-14), rounding);
  const Wide above = x < 0 ? inward : outward;
  const Wide below = x < 0 ? outward : inward;
  if (rounding.down) return {binary.low, std::max(binary.high, binary.low + above)};
  return {std::min(binary.low, x - below / 2), std::max(binary.high, x + above / 2)};
}

Lumps::Lumps(const Model& model, bool float32) {
  if (model.discrete) return;
  std::vector<Wide> ends = model.inner_ends;
  ends.insert(ends.end(), {model.low, 0, model.high});
  std::ranges::sort(ends);
  for (const Wide end : ends) {
    const Cell lump = float32 ? Around<float>(end, 1) : Around<double>(end, kLumpedDoubles);
    if (lumps_.empty() || lumps_.back().high <= lump.low) lumps_.push_back(lump);
    lumps_.back().high = std::max(lumps_.back().high, lump.high);
  }
}

Cell Lumps::Widen(Cell cell) const {
  for (const Cell& lump : lumps_) {
    if (cell.low >= lump.low && cell.high <= lump.high) return lump;
  }
  return cell;
}

}  // namespace headwater::core::reference
