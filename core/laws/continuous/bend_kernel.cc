#include "core/laws/continuous/bend.h"

#include <cmath>

#include "core/math/elementary.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/laws/continuous/bend_kernel.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/math/vector_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Bend::operator() before its last clamp.
template <class D, class V = hn::Vec<D>>
HWY_INLINE V BentLanes(D d, V g, V shape, V location, V scale) {
  const auto straight = hn::Set(d, Bend::kStraight);
  const auto power = hn::IfThenElse(hn::Lt(hn::Abs(shape), straight), straight, shape);
  const auto inverse = hn::Div(hn::Set(d, 1), power);
  const auto excess = lanes::Expm1(d, lanes::Clamp(d, hn::Mul(hn::Mul(hn::Set(d, 0.5), power), g),
                                                   -Link::kLargestHalf, Link::kLargestHalf));
  const auto offset =
      hn::Mul(hn::Mul(scale, hn::Mul(excess, inverse)), hn::Add(excess, hn::Set(d, 2)));
  const auto end = hn::Neg(hn::Mul(scale, inverse));
  return hn::Add(location, hn::IfThenElse(hn::Lt(power, hn::Zero(d)), hn::Min(offset, end),
                                          hn::Max(offset, end)));
}

// These two return how many leading values they have done.
size_t BendAlike(Bend bend, std::span<double> values) {
  const hn::ScalableTag<double> d;
  const auto shape = hn::Set(d, bend.shape);
  const auto location = hn::Set(d, bend.placement.location);
  const auto scale = hn::Set(d, bend.placement.scale);
  size_t i = 0;
  for (; i + hn::Lanes(d) <= values.size(); i += hn::Lanes(d)) {
    const auto x = BentLanes(d, hn::LoadU(d, &values[i]), shape, location, scale);
    hn::StoreU(lanes::Clamp(d, x, bend.placement.lowest, bend.placement.highest), d, &values[i]);
  }
  return i;
}

size_t BendEach(const double* shapes, const double* locations, const double* scales,
                std::span<double> values) {
  const hn::ScalableTag<double> d;
  size_t i = 0;
  for (; i + hn::Lanes(d) <= values.size(); i += hn::Lanes(d)) {
    const auto x = BentLanes(d, hn::LoadU(d, &values[i]), hn::LoadU(d, shapes + i),
                             hn::LoadU(d, locations + i), hn::LoadU(d, scales + i));
    hn::StoreU(lanes::Clamp(d, x, -kLargestReal, kLargestReal), d, &values[i]);
  }
  return i;
}

}  // namespace headwater::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core {

HWY_EXPORT(BendAlike);
HWY_EXPORT(BendEach);

double Bend::operator()(double g) const {
  const double power = std::abs(shape) < kStraight ? kStraight : shape;
  const double inverse = 1 / power;
  // e^y - 1 = (e^(y/2) - 1) (e^(y/2) + 1), so that a small scale can undo an overflow.
  const double excess =
      Expm1(std::clamp((0.5 * power) * g, -Link::kLargestHalf, Link::kLargestHalf));
  const double offset = (placement.scale * (excess * inverse)) * (excess + 2);
  const double end = -(placement.scale * inverse);
  return placement.Clamp(placement.location +
                         (power < 0 ? std::min(offset, end) : std::max(offset, end)));
}

void Bend::ApplyInPlace(std::span<double> values, Path path) const {
  const size_t done = path == Path::kVector ? HWY_DYNAMIC_DISPATCH(BendAlike)(*this, values) : 0;
  for (double& value : values.subspan(done)) value = (*this)(value);
}

void BendRows(const double* shapes, const double* locations, const double* scales,
              std::span<double> values, Path path) {
  size_t i =
      path == Path::kVector ? HWY_DYNAMIC_DISPATCH(BendEach)(shapes, locations, scales, values) : 0;
  for (; i < values.size(); ++i) values[i] = Bend{shapes[i], {locations[i], scales[i]}}(values[i]);
}

}  // namespace headwater::core
#endif
