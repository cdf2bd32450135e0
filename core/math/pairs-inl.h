// Reads two neighbouring doubles for each lane, from a place of the lane's own. Plain loads and
// shuffles do that faster than two gathers. As for pack-inl.h, a kernel includes
// "core/math/pack_targets.h" before Highway.

// Highway includes this file once for each target.
#if defined(HEADWATER_CORE_MATH_PAIRS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADWATER_CORE_MATH_PAIRS_INL_H_
#undef HEADWATER_CORE_MATH_PAIRS_INL_H_
#else
#define HEADWATER_CORE_MATH_PAIRS_INL_H_
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE::lanes {

namespace hn = hwy::HWY_NAMESPACE;

#if HWY_TARGET != HWY_SCALAR
// The pairs of every second lane from `lane` on, side by side.
template <class D, class PlaceOf>
HWY_INLINE hn::Vec<D> AlternatePairs(D d, const PlaceOf& place_of, size_t lane) {
  if constexpr (hn::MaxLanes(D()) == 2) {
    return hn::LoadU(d, place_of(lane));
  } else {
    const hn::Half<D> half;
    return hn::Combine(d, AlternatePairs(half, place_of, lane + hn::MaxLanes(half)),
                       AlternatePairs(half, place_of, lane));
  }
}
#endif

// Lane i of `first` is place_of(i)[0], and of `second`, place_of(i)[1].
template <class D, class PlaceOf>
HWY_INLINE void LoadPairs(D d, const PlaceOf& place_of, hn::Vec<D>& first, hn::Vec<D>& second) {
#if HWY_TARGET == HWY_SCALAR
  first = hn::LoadU(d, place_of(0));
  second = hn::LoadU(d, place_of(0) + 1);
#else
  const auto even = AlternatePairs(d, place_of, 0);
  const auto odd = AlternatePairs(d, place_of, 1);
  first = hn::InterleaveLower(d, even, odd);
  second = hn::InterleaveUpper(d, even, odd);
#endif
}

}  // namespace headwater::core::HWY_NAMESPACE::lanes
HWY_AFTER_NAMESPACE();

#endif
