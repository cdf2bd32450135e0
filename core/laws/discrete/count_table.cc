#include "core/laws/discrete/count_table.h"

#include <algorithm>

#include "core/base/interrupt.h"
#include "core/laws/discrete/search_kernels.h"

namespace headwater::core {
namespace {

// What a table leaves out of each tail is lost in the rounding of the last uniform on that side.
constexpr double kNegligibleBelow = kLeastLawInput * 0x1p-50;
constexpr double kNegligibleAbove = (1 - kGreatestLawInput) * 0x1p-52;
constexpr size_t kMostSingleCounts = 1 << 14;

int64_t PeakCount(const MassRatio& masses) {
  return std::clamp(masses.mode, masses.support.first, masses.support.last);
}

// A count below which the law is negligible. Left of the peak the ratio only rises as k falls, so
// `mass` is an upper bound on p(k) / p(peak).
int64_t FirstCountOfWeight(const MassRatio& masses) {
  int64_t k = PeakCount(masses);
  // Masses that fall off slowly may be many: up to 2^50.
  const double negligible = masses.rises_to_last ? kNegligibleBelow * 0x1p-50 : kNegligibleBelow;
  for (double mass = 1; k > masses.support.first && mass > negligible;) {
    const int64_t width = std::min(BlockWidth(masses, k - 1), k - masses.support.first);
    mass /= 1 + static_cast<double>(width) * std::max(0.0, masses.Growth(k - 1));
    k -= width;
  }
  return k;
}

// Whether k, whose mass is given, and all above it are negligible beside `total`.
bool IsPastWeight(const MassRatio& masses, int64_t k, double mass, double total) {
  if (k > masses.support.last) return true;
  if (masses.rises_to_last) return false;
  const double negligible = total * kNegligibleAbove;
  return mass < negligible && mass < -masses.Growth(k) * negligible;
}

// The steps that some uniform falls in.
std::span<const Level> StepsWithinReach(std::span<const Level> levels) {
  const auto reaching = [&](double u) {
    return std::ranges::find_if(levels, [u](const Level& level) { return level.Threshold() >= u; });
  };
  return {reaching(kLeastLawInput), reaching(kGreatestLawInput) + 1};
}

}  // namespace

CountTable::CountTable(const MassRatio& masses) {
  Poll();
  const int64_t start = FirstCountOfWeight(masses);
  if (!BuildByCounts(masses, start)) BuildByBlocks(masses, start);
}

bool CountTable::BuildByCounts(const MassRatio& masses, int64_t start) {
  if (PeakCount(masses) - start > static_cast<int64_t>(kMostSingleCounts)) return false;
  std::vector<double> weights = {1};
  double total = 1;
  for (int64_t k = start; k < masses.support.last; ++k) {
    const double mass = masses.Next(k, weights.back());
    if (IsPastWeight(masses, k + 1, mass, total)) break;
    if (weights.size() == kMostSingleCounts) return false;
    weights.push_back(mass);
    total += mass;
  }
  const Levels levels = Accumulate(weights);
  const std::span<const Level> reached = StepsWithinReach(levels.after);
  origin_ = start + (reached.data() - levels.after.data());
  steps_ = StepIndex(reached);
  return true;
}

void CountTable::BuildByBlocks(const MassRatio& masses, int64_t start) {
  std::vector<CountBlock> blocks;
  std::vector<double> weights;
  blocks.reserve(1024);
  double mass = 1;
  double total = 0;
  for (int64_t k = start; !IsPastWeight(masses, k, mass, total);) {
    const int64_t width = std::min(BlockWidth(masses, k), masses.support.last - k + 1);
    PollEvery<256>(blocks.size());
    CountBlock& block = blocks.emplace_back();
    const CountBlock::Extent extent = block.Fit(masses, k, width);
    block.scale = 1 / mass;
    weights.push_back(mass * extent.sum);
    total += weights.back();
    mass *= extent.next;
    k += width;
  }
  const Levels levels = Accumulate(weights);
  for (size_t i = 0; i < blocks.size(); ++i) {
    blocks[i].scale *= levels.total;
    if (i > 0) blocks[i].before = levels.after[i - 1];
  }
  const std::span<const Level> reached = StepsWithinReach(levels.after);
  const auto kept = blocks.begin() + (reached.data() - levels.after.data());
  blocks_.assign(kept, kept + std::ssize(reached));
  steps_ = StepIndex(reached);
}

int64_t CountTable::Quantile(double u) const {
  const size_t step = steps_.Find(u);
  return blocks_.empty() ? origin_ + static_cast<int64_t>(step) : blocks_[step].Quantile(u);
}

void CountTable::Quantiles(std::span<const double> uniforms, int64_t* out, Path path) const {
  if (path == Path::kScalar) {
    for (const double u : uniforms) *out++ = Quantile(u);
    return;
  }
  FindSteps(steps_, uniforms, origin_, out);
  if (!blocks_.empty()) FindInBlocks(blocks_.data(), uniforms, out);
}

}  // namespace headwater::core
