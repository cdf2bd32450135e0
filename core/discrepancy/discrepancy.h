// How far a set of points in the unit cube is from even.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace headwater::discrepancy {

// The work for n points is n^2 for the star discrepancy in two dimensions, n^3 for the extreme,
// and n^2 times the dimension for the L2 forms. These keep each to some seconds.
inline constexpr size_t kMaxStarPoints = 32768;
inline constexpr size_t kMaxExtremePoints = 1024;
inline constexpr uint64_t kMaxPairWork = uint64_t{1} << 32;

struct Points {
  size_t count() const { return coordinates.size() / dimension; }

  std::span<const double> coordinates;  // Point after point.
  size_t dimension = 1;
};

struct Measure {
  absl::string_view name;
  std::optional<double> value = {};
  // For an L2 form, the root mean square over sets of as many independent uniform points.
  std::optional<double> random = {};
  std::string omitted = {};  // Why there is no value.
};

// star, extreme, l2_star, l2_extreme, centred, wrap_around and mixture. The L2 forms are roots and
// not squares. Refuses an empty set, and a coordinate outside [0, 1].
absl::StatusOr<std::vector<Measure>> MeasureAll(const Points& points);

// The parts of that, for valid points.
Measure Star(const Points& points);
Measure Extreme(const Points& points);
std::vector<Measure> L2Forms(const Points& points);

}  // namespace headwater::discrepancy
