// What the kernels of block_engine.h's ciphers share, on Highway.

// Highway includes this file once for each target.
#if defined(HEADWATER_CORE_ENGINES_COUNTER_BLOCK_LANES_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADWATER_CORE_ENGINES_COUNTER_BLOCK_LANES_INL_H_
#undef HEADWATER_CORE_ENGINES_COUNTER_BLOCK_LANES_INL_H_
#else
#define HEADWATER_CORE_ENGINES_COUNTER_BLOCK_LANES_INL_H_
#endif

#include <hwy/highway.h>

#include <cstdint>

#include "core/engines/counter/counter_engine.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class D>
HWY_INLINE void StoreWords(D d, hn::Vec<D> words, uint64_t* out) {
  hn::StoreU(words, d, out);
}

// UniformOfWord: the top 52 bits make a double in [1, 2), and the subtraction is exact.
template <class D>
HWY_INLINE void StoreWords(D /*d*/, hn::Vec<D> words, double* out) {
  const hn::Rebind<double, D> reals;
  const auto fraction = hn::BitCast(reals, hn::ShiftRight<12>(words));
  hn::StoreU(hn::Sub(hn::Or(fraction, hn::Set(reals, 1.0)), hn::Set(reals, 1 - 0x1p-53)), reals,
             out);
}

// The low and the high 64 bits of the counters of the places from `first` on.
template <class D>
HWY_INLINE void LoadCounters(D d, Uint128 start, const Places& places, size_t first,
                             hn::Vec<D>& low, hn::Vec<D>& high) {
  const auto start_low = hn::Set(d, static_cast<uint64_t>(start));
  low = hn::Add(start_low, hn::ShiftRight<1>(hn::LoadU(d, &places.positions[first])));
  // What is added has no top bit, so there is a carry just where the start's top bit is lost.
  const auto carry = hn::ShiftRight<63>(hn::AndNot(low, start_low));
  high = hn::Add(hn::Add(hn::Set(d, static_cast<uint64_t>(start >> 64)), carry),
                 hn::LoadU(d, &places.substreams[first]));
}

// Of each of those places' blocks, the word that its position names.
template <class D>
HWY_INLINE hn::Vec<D> WordsAt(D d, const Places& places, size_t first, hn::Vec<D> low,
                              hn::Vec<D> high) {
  return hn::IfThenElse(hn::TestBit(hn::LoadU(d, &places.positions[first]), hn::Set(d, 1)), high,
                        low);
}

}  // namespace headwater::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
