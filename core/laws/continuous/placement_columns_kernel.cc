#include "core/laws/continuous/placement_columns.h"

#include <cmath>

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

// Returns how many leading values it has done.
size_t LinkEachLane(const ExpLinkColumns& links, std::span<double> values) {
  const hn::ScalableTag<double> d;
  size_t i = 0;
  for (; i + hn::Lanes(d) <= values.size(); i += hn::Lanes(d)) {
    const auto y = hn::Add(hn::Mul(hn::LoadU(d, &links.slopes[i]), hn::LoadU(d, &values[i])),
                           hn::LoadU(d, &links.offsets[i]));
    const auto root = lanes::ExpInRange(
        d, lanes::Clamp(d, hn::Mul(hn::Set(d, 0.5), y), -Link::kLargestHalf, Link::kLargestHalf));
    const auto x = hn::Mul(hn::Mul(hn::LoadU(d, &links.scales[i]), root), root);
    hn::StoreU(hn::Min(hn::Max(x, hn::LoadU(d, &links.lowests[i])), hn::Set(d, kLargestReal)), d,
               &values[i]);
  }
  return i;
}

}  // namespace headwater::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core {

HWY_EXPORT(LanesPlacedWithin);
HWY_EXPORT(PlaceEachLane);
HWY_EXPORT(LinkEachLane);

size_t RowsPlacedWithin(const PlacementColumns& columns, size_t count, double limit) {
  return HWY_DYNAMIC_DISPATCH(LanesPlacedWithin)(columns, count, limit);
}

void PlaceEach(const PlacementColumns& columns, std::span<double> values) {
  HWY_DYNAMIC_DISPATCH(PlaceEachLane)(columns, values);
}

void ExpLinkColumns::ApplyInPlace(std::span<double> values, Path path) const {
  size_t i = path == Path::kVector ? HWY_DYNAMIC_DISPATCH(LinkEachLane)(*this, values) : 0;
  for (; i < values.size(); ++i) {
    const Link link{Curve::kExp, slopes[i], offsets[i], {.scale = scales[i], .lowest = lowests[i]}};
    values[i] = link(values[i]);
  }
}

}  // namespace headwater::core
#endif
