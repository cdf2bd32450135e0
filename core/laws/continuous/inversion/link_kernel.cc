// Link::operator() on Highway.
#include "core/laws/continuous/inversion/link.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/laws/continuous/inversion/link_kernel.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/math/vector_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <Curve kCurve>
struct LinkLanes {
  template <class D>
  HWY_INLINE hn::Vec<D> operator()(D d, hn::Vec<D> z) const {
    const Placement& placement = link.placement;
    return lanes::Clamp(d, hn::Add(hn::Set(d, placement.location), Scaled(d, z)), placement.lowest,
                        placement.highest);
  }

  template <class D>
  HWY_INLINE hn::Vec<D> Scaled(D d, hn::Vec<D> z) const {
    const auto one = hn::Set(d, 1);
    const auto scale = hn::Set(d, link.placement.scale);
    const auto y = hn::Add(hn::Mul(hn::Set(d, link.slope), z), hn::Set(d, link.offset));
    if constexpr (kCurve == Curve::kLogistic) {
      const auto small = lanes::Exp(d, hn::Neg(hn::Abs(y)));
      const auto numerator = hn::IfThenElse(hn::Lt(y, hn::Zero(d)), small, one);
      return hn::Mul(scale, hn::Div(numerator, hn::Add(one, small)));
    } else {
      const auto one_half = hn::Set(d, 0.5);
      const auto half =
          lanes::Clamp(d, hn::Mul(one_half, y), -Link::kLargestHalf, Link::kLargestHalf);
      if constexpr (kCurve == Curve::kExp) {
        const auto root = lanes::ExpInRange(d, half);
        return hn::Mul(hn::Mul(scale, root), root);
      } else {
        const auto excess = lanes::Expm1(d, hn::Abs(half));
        const auto root = hn::Add(excess, one);
        const auto factor = hn::Add(one_half, hn::Div(one_half, hn::Mul(root, root)));
        return hn::CopySign(
            hn::Mul(hn::Mul(scale, excess), hn::Mul(hn::Add(excess, hn::Set(d, 2)), factor)), half);
      }
    }
  }

  Link link;
};

void ApplyCurvedLink(const Link& link, std::span<double> values) {
  const hn::ScalableTag<double> d;
  if (link.curve == Curve::kExp) {
    lanes::MapInPlace(d, values, LinkLanes<Curve::kExp>{link});
  } else if (link.curve == Curve::kLogistic) {
    lanes::MapInPlace(d, values, LinkLanes<Curve::kLogistic>{link});
  } else {
    lanes::MapInPlace(d, values, LinkLanes<Curve::kSinh>{link});
  }
}

}  // namespace headwater::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core {

HWY_EXPORT(ApplyCurvedLink);

void Link::ApplyInPlace(std::span<double> values, Path path) const {
  if (path == Path::kVector && curve != Curve::kLine) {
    HWY_DYNAMIC_DISPATCH(ApplyCurvedLink)(*this, values);
  } else {
    for (double& value : values) value = (*this)(value);
  }
}

}  // namespace headwater::core
#endif
