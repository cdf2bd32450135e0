// From weights to cumulative probabilities that are accurate in both tails.
#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "core/base/large_vector.h"
#include "core/spec/arguments.h"

namespace headwater::core {

// The probability up to some point is `anchor + offset`, counted from the nearer of 0 and 1.
struct Level {
  // The largest uniform that is not above this level.
  double Threshold() const {
    if (anchor == 0) return offset;
    const double steps = offset * 0x1p53;
    auto whole = static_cast<int64_t>(steps);  // Far quicker than a call of floor.
    whole -= static_cast<int64_t>(static_cast<double>(whole) > steps);
    return 1 + static_cast<double>(whole) * 0x1p-53;
  }

  double anchor = 0;
  double offset = 0;
};

struct Levels {
  std::vector<Level> after;  // Each outcome.
  double total = 0;
};

// The weights have a finite sum above 0.
Levels Accumulate(std::span<const double> weights);

// Scales by a power of two, which rounds nothing, so that the largest weight is near 1.
class WeightScale {
 public:
  explicit WeightScale(std::span<const double> weights);
  // The same, but refuses a list that is all zeros.
  static absl::StatusOr<WeightScale> Read(const Arguments& arguments, absl::string_view name);

  double operator()(double weight) const { return weight * lift_ * factor_; }

 private:
  double largest_ = 0;
  double lift_ = 1;  // Takes a part of a factor that is too large for one double.
  double factor_ = 1;
};

std::vector<double> Rescaled(std::vector<double> weights);

// The thresholds of the levels that Accumulate gives for the rescaled weights, in less memory.
LargeVector<double> ThresholdsOf(std::span<const double> weights, const WeightScale& scale);

// A list of weights, rescaled. Refuses one that is all zeros.
absl::StatusOr<std::vector<double>> ReadWeights(const Arguments& arguments, absl::string_view name);

// Refuses a list unless it has `wanted` items. `rule` says why: "one for each weight".
absl::Status CheckListLength(const Arguments& arguments, absl::string_view name, size_t length,
                             size_t wanted, absl::string_view rule);

// Refuses a list in which an item is below the one before it, or equal to it if `strictly`.
absl::Status CheckListRises(const Arguments& arguments, absl::string_view name,
                            std::span<const double> items, bool strictly);

}  // namespace headwater::core
