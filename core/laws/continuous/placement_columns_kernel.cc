#include "core/laws/continuous/placement_columns.h"

#include <cmath>

#include "core/laws/continuous/inversion/link.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/laws/continuous/placement_columns_kernel.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/math/vector_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

size_t LanesPlacedWithin(const PlacementColumns& columns, size_t count, double limit) {
  const hn::ScalableTag<double> d;
  const double least = columns.are_rates ? 1 / limit : 0;
  const double most = columns.are_rates ? kUnbounded : limit;
  size_t i = 0;
  for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
    const auto spread = hn::LoadU(d, columns.spreads + i);
    const auto far = hn::Gt(hn::Abs(hn::LoadU(d, columns.locations + i)), hn::Set(d, limit));
    const auto wide = hn::Or(hn::Lt(spread, hn::Set(d, least)), hn::Gt(spread, hn::Set(d, most)));
    if (!hn::AllFalse(d, hn::Or(far, wide))) break;
  }
  for (; i < count; ++i) {
    const double spread = columns.spreads[i];
    if (std::abs(columns.locations[i]) > limit || spread < least || spread > most) break;
  }
  return i;
}

void PlaceEachLane(PlacementColumns columns, std::span<double> values) {
  const hn::ScalableTag<double> d;
  size_t i = 0;
  for (; i + hn::Lanes(d) <= values.size(); i += hn::Lanes(d)) {
    auto scale = hn::LoadU(d, columns.spreads + i);
    if (columns.are_rates) scale = hn::Div(hn::Set(d, 1), scale);
    const auto value =
        hn::Add(hn::LoadU(d, columns.locations + i), hn::Mul(scale, hn::LoadU(d, &values[i])));
    hn::StoreU(lanes::Clamp(d, value, -kLargestReal, kLargestReal), d, &values[i]);
  }
  for (; i < values.size(); ++i) {
    values[i] = Placement{columns.locations[i], columns.ScaleAt(i)}(values[i]);
  }
}

}  // namespace headwater::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core {

HWY_EXPORT(LanesPlacedWithin);
HWY_EXPORT(PlaceEachLane);

size_t RowsPlacedWithin(const PlacementColumns& columns, size_t count, double limit) {
  return HWY_DYNAMIC_DISPATCH(LanesPlacedWithin)(columns, count, limit);
}

void PlaceEach(const PlacementColumns& columns, std::span<double> values) {
  HWY_DYNAMIC_DISPATCH(PlaceEachLane)(columns, values);
}

}  // namespace headwater::core
#endif
