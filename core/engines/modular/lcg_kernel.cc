#include "core/engines/modular/lcg_kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/engines/modular/lcg_kernel.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::masked_lcg::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<uint64_t, 8>;
using RealTag = hn::Rebind<double, Tag>;

// Each half goes into the mantissa of a large power of two, which is then taken away exactly. The
// sum of the halves rounds once.
HWY_INLINE hn::Vec<RealTag> ToReals(hn::Vec<Tag> words) {
  const RealTag reals;
  const auto high = hn::Or(hn::BitCast(reals, hn::ShiftRight<32>(words)), hn::Set(reals, 0x1p84));
  const auto low = hn::Or(hn::BitCast(reals, hn::And(words, hn::Set(Tag(), UINT32_MAX))),
                          hn::Set(reals, 0x1p52));
  return hn::Add(hn::Sub(high, hn::Set(reals, 0x1p84 + 0x1p52)), low);
}

uint64_t LaneUniforms(const Run& run, uint64_t x, double offset, std::span<double> out) {
  const Tag d;
  const RealTag reals;
  const auto mask = hn::Set(d, run.mask);
  const auto scale = hn::Set(reals, 1 / (static_cast<double>(run.mask) + 1));
  for (size_t first = 0; first < out.size(); first += kRun) {
    const auto start = hn::Set(d, x);
    for (size_t i = 0; i < kRun; i += hn::Lanes(d)) {
      const auto sum = hn::Add(hn::Mul(hn::LoadU(d, &run.a[i]), start), hn::LoadU(d, &run.c[i]));
      const auto u = hn::Mul(hn::Add(ToReals(hn::And(sum, mask)), hn::Set(reals, offset)), scale);
      hn::StoreU(hn::Min(u, hn::Set(reals, 1 - 0x1p-53)), reals, &out[first + i]);
    }
    x = run.Value(x, kRun - 1);
  }
  return x;
}

}  // namespace headwater::core::masked_lcg::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core::masked_lcg {

HWY_EXPORT(LaneUniforms);

uint64_t VectorUniforms(const Run& run, uint64_t x, double offset, std::span<double> out) {
  return HWY_DYNAMIC_DISPATCH(LaneUniforms)(run, x, offset, out);
}

}  // namespace headwater::core::masked_lcg
#endif
