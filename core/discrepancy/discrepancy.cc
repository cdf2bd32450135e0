#include "core/discrepancy/discrepancy.h"

#include "core/base/status.h"
#include "core/base/text.h"

namespace headwater::discrepancy {

absl::StatusOr<std::vector<Measure>> MeasureAll(const Points& points) {
  const size_t size = points.coordinates.size();
  if (points.dimension == 0 || size == 0 || size % points.dimension != 0) {
    return core::Invalid("points", "must be one or more whole points of ", points.dimension,
                         " coordinates; got ", size, " numbers");
  }
  for (size_t i = 0; i < size; ++i) {
    const double x = points.coordinates[i];
    if (x >= 0 && x <= 1) continue;
    return core::Invalid("points", "coordinate ", i % points.dimension + 1, " of point ",
                         i / points.dimension + 1, " must be from 0 to 1; got ", core::Shortest(x));
  }
  std::vector<Measure> measures = L2Forms(points);
  measures.insert(measures.begin(), {Star(points), Extreme(points)});
  return measures;
}

}  // namespace headwater::discrepancy
