#include "core/laws/basic/stretch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/laws/basic/stretch_kernel.cc"
#include "hwy/foreach_target.h"  // Must come before highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void StretchLanes(const Stretch& stretch, const double* uniforms, size_t count, double* values) {
  const hn::ScalableTag<double> d;
  const size_t lanes = hn::Lanes(d);
  const auto factor = hn::Set(d, stretch.factor);
  const auto start = hn::Set(d, stretch.start);
  const auto width = hn::Set(d, stretch.width);
  const auto top = hn::Set(d, stretch.top);
  const auto below_top = hn::Set(d, stretch.below_top);
  size_t i = 0;
  for (; i + lanes <= count; i += lanes) {
    const auto u = hn::LoadU(d, uniforms + i);
    const auto value = hn::Mul(hn::Add(start, hn::Mul(width, u)), factor);
    // Not Min, whose choice between 0 and -0 differs from one CPU to another.
    const auto inside = hn::IfThenElse(hn::Lt(value, below_top), value, below_top);
    hn::StoreU(hn::IfThenElse(hn::Eq(u, hn::Set(d, 1.0)), top, inside), d, values + i);
  }
  for (; i < count; ++i) values[i] = stretch(uniforms[i]);
}

void StretchEachLanes(const double* lows, const double* highs, const double* uniforms, size_t count,
                      double* values) {
  const hn::ScalableTag<double> d;
  const size_t lanes = hn::Lanes(d);
  const auto one_by_one = [&](size_t from, size_t to) {
    for (size_t i = from; i < to; ++i) values[i] = Stretch(lows[i], highs[i])(uniforms[i]);
  };
  size_t i = 0;
  for (; i + lanes <= count; i += lanes) {
    const auto u = hn::LoadU(d, uniforms + i);
    const auto low = hn::LoadU(d, lows + i);
    const auto high = hn::LoadU(d, highs + i);
    const auto value = hn::Add(low, hn::Mul(hn::Sub(high, low), u));
    // False too where the width has overflowed.
    const auto inside = hn::And(hn::Lt(value, high), hn::Lt(u, hn::Set(d, 1.0)));
    if (hn::AllTrue(d, hn::Or(inside, hn::Eq(low, high)))) {
      hn::StoreU(value, d, values + i);
    } else {
      one_by_one(i, i + lanes);
    }
  }
  one_by_one(i, count);
}

}  // namespace headwater::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core {

HWY_EXPORT(StretchLanes);
HWY_EXPORT(StretchEachLanes);

void StretchAll(const Stretch& stretch, std::span<const double> uniforms, double* values) {
  HWY_DYNAMIC_DISPATCH(StretchLanes)(stretch, uniforms.data(), uniforms.size(), values);
}

void StretchEach(const double* lows, const double* highs, std::span<const double> uniforms,
                 double* values) {
  HWY_DYNAMIC_DISPATCH(StretchEachLanes)(lows, highs, uniforms.data(), uniforms.size(), values);
}

}  // namespace headwater::core
#endif
