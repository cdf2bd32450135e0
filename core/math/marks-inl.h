// Notes the few lanes of a loop that need more work, with no branch, since none could predict them.

// Highway includes this file once for each target.
#if defined(HEADWATER_CORE_MATH_MARKS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADWATER_CORE_MATH_MARKS_INL_H_
#undef HEADWATER_CORE_MATH_MARKS_INL_H_
#else
#define HEADWATER_CORE_MATH_MARKS_INL_H_
#endif

#include <hwy/highway.h>

#include <array>
#include <bit>
#include <cstdint>

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE::lanes {

class Marks {
 public:
  // `room` has a place for each call of Add. It lies outside, so that the rest stays in registers.
  HWY_INLINE explicit Marks(uint32_t* room) : begin_(room), end_(room) {}

  // For a vector whose first lane is item `first`, which is below 2^24.
  template <class D>
  HWY_INLINE void Add(D d, hwy::HWY_NAMESPACE::Mask<D> marked, size_t first) {
    static_assert(hwy::HWY_NAMESPACE::MaxLanes(D()) <= 8);
    std::array<uint8_t, 8> bits;
    hwy::HWY_NAMESPACE::StoreMaskBits(d, marked, bits.data());
    *end_ = static_cast<uint32_t>(first << 8 | bits[0]);
    end_ += bits[0] != 0 ? 1 : 0;
  }

  // Calls `visit(item)` for each marked item, in order.
  template <class Visit>
  HWY_INLINE void ForEach(const Visit& visit) const {
    for (const uint32_t* vector = begin_; vector != end_; ++vector) {
      for (uint32_t bits = *vector & 0xFF; bits != 0; bits &= bits - 1) {
        visit((*vector >> 8) + std::countr_zero(bits));
      }
    }
  }

 private:
  uint32_t* begin_;
  uint32_t* end_;
};

}  // namespace headwater::core::HWY_NAMESPACE::lanes
HWY_AFTER_NAMESPACE();

#endif
