#include "core/engines/modular/mrg32k3a_kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/engines/modular/mrg32k3a_kernel.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::mrg32k3a::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR

void LaneBlock(Window& first, Window& second, std::array<uint64_t, kBlock>& bits) {
  for (size_t n = kStride; n < first.size(); ++n) {
    first[n] = kFirst.Next(&first[n - 3]);
    second[n] = kSecond.Next(&second[n - 3]);
    bits[n - kStride] = Difference(first[n], second[n]);
  }
}

#else

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<uint64_t, 8>;
using Values = hn::Vec<Tag>;

// The weight of x[n + index] in x[n + kStride]: what a lone 1 there grows into.
constexpr uint32_t Weight(const Component& component, size_t index) {
  std::array<uint64_t, kStride + 1> x = {};
  x[index] = 1;
  for (size_t n = 3; n < x.size(); ++n) x[n] = component.Next(&x[n - 3]);
  return static_cast<uint32_t>(x.back());
}

// Of the low half of each lane.
HWY_INLINE Values Times(Values x, uint32_t factor) {
  const hn::Repartition<uint32_t, Tag> halves;
  return hn::MulEven(hn::BitCast(halves, x), hn::Set(halves, factor));
}

// Adds m to the lanes that have gone below zero.
HWY_INLINE Values Lift(Values x, uint32_t m) {
  const hn::RebindToSigned<Tag> signs;
  const Values negative = hn::BitCast(Tag(), hn::BroadcastSignBit(hn::BitCast(signs, x)));
  return hn::Add(x, hn::And(negative, hn::Set(Tag(), m)));
}

template <const Component& kComponent>
HWY_INLINE Values Stride(uint64_t* x) {
  constexpr auto kM = static_cast<uint32_t>(kComponent.m);
  constexpr uint32_t kW0 = Weight(kComponent, 0);
  constexpr uint32_t kW1 = Weight(kComponent, 1);
  constexpr uint32_t kW2 = Weight(kComponent, 2);
  static_assert(uint64_t{kW0} + kW1 + kW2 <= UINT32_MAX);
  const Tag d;
  Values sum = hn::Add(hn::Add(Times(hn::LoadU(d, x), kW0), Times(hn::LoadU(d, x + 1), kW1)),
                       Times(hn::LoadU(d, x + 2), kW2));
  // m is within 2^15 of 2^32, so taking away m times the high half twice leaves less than 2m.
  sum = hn::Sub(sum, Times(hn::ShiftRight<32>(sum), kM));
  sum = hn::Sub(sum, Times(hn::ShiftRight<32>(sum), kM));
  sum = Lift(hn::Sub(sum, hn::Set(d, kM)), kM);
  hn::StoreU(sum, d, x + kStride);
  return sum;
}

void LaneBlock(Window& first, Window& second, std::array<uint64_t, kBlock>& bits) {
  const Tag d;
  const Values one = hn::Set(d, 1);
  for (size_t i = 0; i < kBlock; i += hn::Lanes(d)) {
    const Values difference = hn::Sub(Stride<kFirst>(&first[i]), Stride<kSecond>(&second[i]));
    hn::StoreU(hn::Add(Lift(hn::Sub(difference, one), kFirst.m), one), d, &bits[i]);
  }
}

#endif

}  // namespace headwater::core::mrg32k3a::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core::mrg32k3a {

HWY_EXPORT(LaneBlock);

void VectorBlock(Window& first, Window& second, std::array<uint64_t, kBlock>& bits) {
  HWY_DYNAMIC_DISPATCH(LaneBlock)(first, second, bits);
}

}  // namespace headwater::core::mrg32k3a
#endif
