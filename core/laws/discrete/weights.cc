#include "core/laws/discrete/weights.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/laws/discrete/compensated_sum.h"

namespace headwater::core {

Levels Accumulate(std::span<const double> weights) {
  Levels levels = {.after = std::vector<Level>(weights.size())};
  CompensatedSum above;
  for (size_t i = weights.size(); i-- > 0;) {
    levels.after[i] = {.anchor = 1, .offset = -above.value()};
    above.Add(weights[i]);
  }
  levels.total = above.value();
  CompensatedSum below;
  for (size_t i = 0; i < weights.size(); ++i) {
    below.Add(weights[i]);
    Level& level = levels.after[i];
    if (below.value() <= -level.offset) level = {.anchor = 0, .offset = below.value()};
    level.offset /= levels.total;
  }
  return levels;
}

std::vector<double> Rescaled(std::vector<double> weights) {
  int exponent = 0;
  std::frexp(std::ranges::max(weights), &exponent);
  for (double& weight : weights) weight = std::ldexp(weight, -exponent);
  return weights;
}

absl::StatusOr<std::vector<double>> ReadWeights(const Arguments& arguments,
                                                absl::string_view name) {
  std::vector<double> weights = arguments.Reals(name);
  if (std::ranges::max(weights) == 0) return arguments.Refuse(name, "must not all be 0");
  return Rescaled(std::move(weights));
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
