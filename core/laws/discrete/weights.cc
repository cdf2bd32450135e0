#include "core/laws/discrete/weights.h"

#include <algorithm>
#include <array>

#include "core/base/interrupt.h"
#include "core/base/text.h"
#include "core/laws/discrete/compensated_sum.h"

namespace headwater::core {
namespace {

// Calls `take(i, level)` for each weight in order, and returns the total. Until then `room(i)`
// holds the sum of the later weights.
template <typename Weight, typename Room, typename Take>
double WalkLevels(size_t count, Weight weight, Room room, Take take) {
  CompensatedSum so_far;
  InStrides(count, kPassStride, [=, &so_far](size_t done, size_t stride) {
    CompensatedSum above = so_far;
    for (size_t i = count - done; i-- > count - done - stride;) {
      room(i) = above.value();
      above.Add(weight(i));
    }
    so_far = above;
  });
  const double total = so_far.value();
  so_far = {};
  InStrides(count, kPassStride, [=, &so_far](size_t first, size_t stride) {
    CompensatedSum below = so_far;
    for (size_t i = first; i < first + stride; ++i) {
      below.Add(weight(i));
      if (below.value() <= room(i)) {
        take(i, Level{.anchor = 0, .offset = below.value() / total});
      } else {
        take(i, Level{.anchor = 1, .offset = -room(i) / total});
      }
    }
    so_far = below;
  });
  return total;
}

}  // namespace

Levels Accumulate(std::span<const double> weights) {
  Levels levels = {.after = std::vector<Level>(weights.size())};
  levels.total = WalkLevels(
      weights.size(), [&](size_t i) { return weights[i]; },
      [&](size_t i) -> double& { return levels.after[i].offset; },
      [&](size_t i, Level level) { levels.after[i] = level; });
  return levels;
}

LargeVector<double> ThresholdsOf(std::span<const double> weights, const WeightScale& scale) {
  LargeVector<double> thresholds(weights.size());
  WalkLevels(
      weights.size(), [weights, scale](size_t i) { return scale(weights[i]); },
      [&](size_t i) -> double& { return thresholds[i]; },
      [&](size_t i, Level level) { thresholds[i] = level.Threshold(); });
  return thresholds;
}

WeightScale::WeightScale(std::span<const double> weights) {
  std::array<double, 4> largest = {};  // Several, so that none waits for the one before.
  size_t i = 0;
  for (; i + largest.size() <= weights.size(); i += largest.size()) {
    for (size_t j = 0; j < largest.size(); ++j) largest[j] = std::max(largest[j], weights[i + j]);
  }
  for (; i < weights.size(); ++i) largest[0] = std::max(largest[0], weights[i]);
  largest_ = std::ranges::max(largest);
  if (largest_ < 0x1p-1000) lift_ = 0x1p100;
  int exponent = 0;
  std::frexp(largest_ * lift_, &exponent);
  factor_ = std::ldexp(1.0, -exponent);
}

absl::StatusOr<WeightScale> WeightScale::Read(const Arguments& arguments, absl::string_view name) {
  const WeightScale scale(arguments.List(name).items());
  if (scale.largest_ == 0) return arguments.Refuse(name, "must not all be 0");
  return scale;
}

std::vector<double> Rescaled(std::vector<double> weights) {
  std::ranges::transform(weights, weights.begin(), WeightScale(weights));
  return weights;
}

absl::StatusOr<std::vector<double>> ReadWeights(const Arguments& arguments,
                                                absl::string_view name) {
  HW_RETURN_IF_ERROR(WeightScale::Read(arguments, name).status());
  return Rescaled(arguments.Reals(name));
}

absl::Status CheckListLength(const Arguments& arguments, absl::string_view name, size_t length,
                             size_t wanted, absl::string_view rule) {
  if (length == wanted) return absl::OkStatus();
  return arguments.Refuse(name, "must be a list of ", wanted, ", ", rule, "; got a list of ",
                          length);
}

absl::Status CheckListRises(const Arguments& arguments, absl::string_view name,
                            std::span<const double> items, bool strictly) {
  for (size_t i = 1; i < items.size(); ++i) {
    if (items[i] < items[i - 1] || (strictly && items[i] == items[i - 1])) {
      return arguments.Refuse(name, strictly ? "must increase" : "must never decrease", "; got ",
                              Shortest(items[i]), " after ", Shortest(items[i - 1]), " (item ",
                              i + 1, ")");
    }
  }
  return absl::OkStatus();
}

}  // namespace headwater::core
