#include "core/streams/columns_kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/streams/columns_kernel.cc"
#include "hwy/foreach_target.h"  // Must come before highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

size_t CopyLanesWithin(const double* from, size_t count, double lowest, double highest,
                       double* to) {
  const hn::ScalableTag<double> d;
  const size_t lanes = hn::Lanes(d);
  size_t i = 0;
  for (; i + lanes <= count; i += lanes) {
    const auto x = hn::Add(hn::LoadU(d, from + i), hn::Zero(d));
    const auto within = hn::And(hn::Ge(x, hn::Set(d, lowest)), hn::Le(x, hn::Set(d, highest)));
    if (!hn::AllTrue(d, within)) break;
    hn::StoreU(x, d, to + i);
  }
  for (; i < count; ++i) {
    to[i] = from[i] + 0.0;
    if (!(to[i] >= lowest && to[i] <= highest)) break;
  }
  return i;
}

size_t CopyWholeLanesWithin(const int64_t* from, size_t count, int64_t lowest, int64_t highest,
                            int64_t* to) {
  const hn::ScalableTag<int64_t> d;
  size_t i = 0;
  for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
    const auto x = hn::LoadU(d, from + i);
    const auto outside = hn::Or(hn::Lt(x, hn::Set(d, lowest)), hn::Gt(x, hn::Set(d, highest)));
    if (!hn::AllFalse(d, outside)) break;
    hn::StoreU(x, d, to + i);
  }
  for (; i < count; ++i) {
    to[i] = from[i];
    if (to[i] < lowest || to[i] > highest) break;
  }
  return i;
}

}  // namespace headwater::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core {

HWY_EXPORT(CopyLanesWithin);
HWY_EXPORT(CopyWholeLanesWithin);

size_t CopyWhileWithin(const double* from, size_t count, double lowest, double highest,
                       double* to) {
  return HWY_DYNAMIC_DISPATCH(CopyLanesWithin)(from, count, lowest, highest, to);
}

size_t CopyWhileWithin(const int64_t* from, size_t count, int64_t lowest, int64_t highest,
                       int64_t* to) {
  return HWY_DYNAMIC_DISPATCH(CopyWholeLanesWithin)(from, count, lowest, highest, to);
}

}  // namespace headwater::core
#endif
