#include "core/laws/discrete/step_index.h"

#include <bit>

#include "core/base/interrupt.h"

namespace headwater::core {
namespace {

LargeVector<double> ThresholdsOfLevels(std::span<const Level> levels) {
  LargeVector<double> thresholds(levels.size());
  std::ranges::transform(levels, thresholds.begin(), &Level::Threshold);
  return thresholds;
}

}  // namespace

StepIndex::StepIndex(std::span<const Level> levels, bool guided)
    : StepIndex(ThresholdsOfLevels(levels), guided) {}

StepIndex::StepIndex(LargeVector<double> thresholds, bool guided)
    : thresholds_(std::move(thresholds)) {
  InStrides(thresholds_.size(), kPassStride, [this](size_t first, size_t count) {
    double reached = first == 0 ? 0 : thresholds_[first - 1];
    for (double& threshold : std::span(thresholds_).subspan(first, count)) {
      threshold = reached = std::max(reached, threshold);
    }
  });
  thresholds_.back() = 1;
  if (!guided) return;

  // Many cells to a step, so that few are cut, for as long as the guide fits a fast cache. One of
  // millions of cells would take longer to make than it saves.
  const size_t steps = thresholds_.size();
  const size_t cells = std::bit_ceil(std::max(
      {size_t{256}, std::min<size_t>(steps, 1 << 19), std::min<size_t>(32 * steps, 1 << 14)}));
  cells_ = static_cast<double>(cells);
  const double cell_width = 1 / cells_;
  guide_.resize(cells + 1);
  InStrides(guide_.size(), kPassStride, [this, cell_width](size_t first, size_t count) {
    int32_t step = first == 0 ? 0 : std::max(guide_[first - 1], ~guide_[first - 1]);
    double edge = static_cast<double>(first) * cell_width;  // Exact, as the sums below are.
    for (int32_t& entry : std::span(guide_).subspan(first, count)) {
      while (thresholds_[step] < edge) ++step;
      edge += cell_width;
      entry = thresholds_[step] >= edge ? step : ~step;
    }
  });
}

int32_t StepIndex::SearchCell(int32_t cell, double u) const {
  const int32_t next = guide_[cell + 1];
  int32_t first = ~guide_[cell];
  // A binary search whose comparisons are no branches, since they cannot be predicted.
  for (int32_t left = (next >= 0 ? next : ~next) - first + 1; left > 1;) {
    const int32_t half = left / 2;
    first += half * static_cast<int32_t>(thresholds_[first + half - 1] < u);
    left -= half;
  }
  return first;
}

}  // namespace headwater::core
