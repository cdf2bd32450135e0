#include "core/laws/continuous/box_muller.h"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/laws/continuous/box_muller_kernel.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/math/vector_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

size_t BoxMullerLanes(Placement placement, bool pair, const double* uniforms, size_t variates,
                      double* out) {
  constexpr size_t kRun = 128;
  const hn::CappedTag<double, 8> d;
  const auto placed = [&](auto value) HWY_ATTR {
    const auto scaled = hn::Mul(hn::Set(d, placement.scale), value);
    return lanes::Clamp(d, hn::Add(hn::Set(d, placement.location), scaled), placement.lowest,
                        placement.highest);
  };
  variates -= variates % hn::Lanes(d);
  alignas(64) std::array<double, kRun> logarithms;
  alignas(64) std::array<double, kRun> angles;
  for (size_t done = 0; done < variates; done += kRun) {
    const size_t count = std::min(kRun, variates - done);
    // Two short loops overlap their iterations better than one long one.
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
      auto first = hn::Zero(d);
      auto second = hn::Zero(d);
      hn::LoadInterleaved2(d, uniforms + 2 * (done + i), first, second);
      hn::Store(lanes::Log(d, first), d, &logarithms[i]);
      hn::Store(second, d, &angles[i]);
    }
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
      auto sine = hn::Zero(d);
      auto cosine = hn::Zero(d);
      lanes::SinCosOfTurns(d, hn::Load(d, &angles[i]), sine, cosine);
      const auto radius = hn::Sqrt(hn::Mul(hn::Set(d, -2), hn::Load(d, &logarithms[i])));
      const auto value = placed(hn::Mul(radius, cosine));
      if (pair) {
        hn::StoreInterleaved2(value, placed(hn::Mul(radius, sine)), d, out + 2 * (done + i));
      } else {
        hn::StoreU(value, d, out + done + i);
      }
    }
  }
  return variates;
}

}  // namespace headwater::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core {

HWY_EXPORT(BoxMullerLanes);

size_t BoxMullerInLanes(const Placement& placement, bool pair, const Batch& batch) {
  return HWY_DYNAMIC_DISPATCH(BoxMullerLanes)(placement, pair, batch.uniforms.data(),
                                              batch.variates, batch.reals.data());
}

}  // namespace headwater::core
#endif
