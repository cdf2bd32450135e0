#include "core/laws/continuous/box_muller.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/laws/continuous/box_muller_kernel.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/math/vector_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

void BoxMullerLanes(BoxMullerRun& radii, BoxMullerRun& angles) {
  const hn::CappedTag<double, kBoxMullerRun> d;
  // Two short loops overlap their iterations better than one long one.
  for (size_t i = 0; i < kBoxMullerRun; i += hn::Lanes(d)) {
    const auto logarithm = lanes::Log(d, hn::LoadU(d, &radii[i]));
    hn::StoreU(hn::Sqrt(hn::Mul(hn::Set(d, -2), logarithm)), d, &radii[i]);
  }
  for (size_t i = 0; i < kBoxMullerRun; i += hn::Lanes(d)) {
    auto sine = hn::Zero(d);
    auto cosine = hn::Zero(d);
    lanes::SinCosOfTurns(d, hn::LoadU(d, &angles[i]), sine, cosine);
    const auto radius = hn::LoadU(d, &radii[i]);
    hn::StoreU(hn::Mul(radius, cosine), d, &radii[i]);
    hn::StoreU(hn::Mul(radius, sine), d, &angles[i]);
  }
}

}  // namespace headwater::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core {

HWY_EXPORT(BoxMullerLanes);

void BoxMullerInPlace(BoxMullerRun& radii, BoxMullerRun& angles) {
  HWY_DYNAMIC_DISPATCH(BoxMullerLanes)(radii, angles);
}

}  // namespace headwater::core
#endif
