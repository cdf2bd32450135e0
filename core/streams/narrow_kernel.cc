#include "core/streams/narrow.h"

#include <cfloat>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/streams/narrow_kernel.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

size_t NarrowLanes(std::span<const double> reals, double lowest, double highest, float* out) {
  const hn::ScalableTag<double> d;
  const hn::Rebind<float, decltype(d)> floats;
  const auto low = hn::Set(d, lowest);
  const auto high = hn::Set(d, highest);
  size_t i = 0;
  for (; i + hn::Lanes(d) <= reals.size(); i += hn::Lanes(d)) {
    // By comparison, which keeps the sign of a zero as std::clamp does.
    const auto x = hn::LoadU(d, &reals[i]);
    const auto kept = hn::IfThenElse(hn::Lt(x, low), low, hn::IfThenElse(hn::Gt(x, high), high, x));
    hn::StoreU(hn::DemoteTo(floats, kept), floats, out + i);
  }
  return i;
}

}  // namespace headwater::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core {

HWY_EXPORT(NarrowLanes);

size_t NarrowInLanes(std::span<const double> reals, double lowest, double highest, float* out) {
  if (highest > FLT_MAX) return 0;  // Some targets would make an infinity finite.
  return HWY_DYNAMIC_DISPATCH(NarrowLanes)(reals, lowest, highest, out);
}

}  // namespace headwater::core
#endif
