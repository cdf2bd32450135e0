// Shifted() on Highway.
#include "core/laws/continuous/affine.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/laws/continuous/affine_kernel.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/math/vector_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

struct ShiftedLanes {
  template <class D>
  HWY_INLINE hn::Vec<D> operator()(D d, hn::Vec<D> x) const {
    const auto saturated = hn::Eq(hn::Abs(x), hn::Set(d, kLargestReal));
    const auto whole = hn::IfThenElse(saturated, hn::Add(x, x), x);
    return lanes::Clamp(
        d, hn::Add(hn::Set(d, placement.location), hn::Mul(hn::Set(d, placement.scale), whole)),
        placement.lowest, placement.highest);
  }

  Placement placement;
};

void ShiftByVectors(const Placement& placement, std::span<double> values) {
  lanes::MapInPlace(hn::ScalableTag<double>(), values, ShiftedLanes{placement});
}

}  // namespace headwater::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core {

HWY_EXPORT(ShiftByVectors);

void ShiftInPlace(const Placement& placement, std::span<double> values, Path path) {
  if (path == Path::kVector) {
    HWY_DYNAMIC_DISPATCH(ShiftByVectors)(placement, values);
  } else {
    for (double& value : values) value = Shifted(placement, value);
  }
}

}  // namespace headwater::core
#endif
