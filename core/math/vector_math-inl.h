// The functions of elementary.h on Highway vectors of doubles, step for step and so bit for bit.
// MulAdd is never used: it is fused on some targets only.

// Highway includes this file once for each target.
#if defined(HEADWATER_CORE_MATH_VECTOR_MATH_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADWATER_CORE_MATH_VECTOR_MATH_INL_H_
#undef HEADWATER_CORE_MATH_VECTOR_MATH_INL_H_
#else
#define HEADWATER_CORE_MATH_VECTOR_MATH_INL_H_
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <numbers>
#include <span>

#include "core/math/series.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE::lanes {

namespace hn = hwy::HWY_NAMESPACE;

template <class D, size_t N>
HWY_INLINE hn::Vec<D> Polynomial(D d, const std::array<double, N>& terms, hn::Vec<D> x) {
  const auto square = hn::Mul(x, x);
  auto even = hn::Set(d, terms[N - 2]);
  auto odd = hn::Set(d, terms[N - 1]);
#pragma GCC unroll 16
  for (size_t i = N - 2; i > 0; i -= 2) {
    even = hn::Add(hn::Mul(even, square), hn::Set(d, terms[i - 2]));
    odd = hn::Add(hn::Mul(odd, square), hn::Set(d, terms[i - 1]));
  }
  return hn::Add(even, hn::Mul(odd, x));
}

template <class D>
HWY_INLINE hn::Vec<D> Clamp(D d, hn::Vec<D> x, double lowest, double highest) {
  return hn::Min(hn::Max(x, hn::Set(d, lowest)), hn::Set(d, highest));
}

template <class D>
HWY_INLINE hn::Vec<D> NearestWhole(D d, hn::Vec<D> x) {
  const auto rounder = hn::Set(d, series::kRounder);
  return hn::Sub(hn::Add(x, rounder), rounder);
}

// A whole number in the low bits of a word.
template <class D>
HWY_INLINE auto LowBits(D d, hn::Vec<D> whole) {
  return hn::BitCast(hn::RebindToUnsigned<D>(), hn::Add(whole, hn::Set(d, series::kRounder)));
}

template <class D>
HWY_INLINE hn::Vec<D> TwoToThe(D d, hn::Vec<D> k) {
  const auto one = hn::Set(hn::RebindToUnsigned<D>(), series::kBitsOfOne);
  return hn::BitCast(d, hn::Add(hn::ShiftLeft<series::kMantissaBits>(LowBits(d, k)), one));
}

// e^x = 2^k (1 + the result).
template <class D>
HWY_INLINE hn::Vec<D> ReduceExp(D d, hn::Vec<D> x, hn::Vec<D>& k) {
  k = NearestWhole(d, hn::Mul(x, hn::Set(d, std::numbers::log2e)));
  const auto r = hn::Sub(hn::Sub(x, hn::Mul(k, hn::Set(d, series::kLn2High))),
                         hn::Mul(k, hn::Set(d, series::kLn2Low)));
  return hn::Add(r, hn::Mul(hn::Mul(r, r), Polynomial(d, series::kExp, r)));
}

// For any x but NaN.
template <class D>
HWY_INLINE hn::Vec<D> Exp(D d, hn::Vec<D> x) {
  auto k = hn::Zero(d);
  const auto excess =
      ReduceExp(d, Clamp(d, x, series::kLowestExponent, series::kHighestExponent), k);
  const auto half = NearestWhole(d, hn::Mul(hn::Set(d, 0.5), k));
  return hn::Mul(hn::Mul(hn::Add(hn::Set(d, 1), excess), TwoToThe(d, half)),
                 TwoToThe(d, hn::Sub(k, half)));
}

// The same bits in fewer steps, for |x| up to 708.
template <class D>
HWY_INLINE hn::Vec<D> ExpInRange(D d, hn::Vec<D> x) {
  auto k = hn::Zero(d);
  const auto excess = ReduceExp(d, x, k);
  return hn::Mul(hn::Add(hn::Set(d, 1), excess), TwoToThe(d, k));
}

// For |x| up to 708.
template <class D>
HWY_INLINE hn::Vec<D> Expm1(D d, hn::Vec<D> x) {
  auto k = hn::Zero(d);
  const auto excess = ReduceExp(d, x, k);
  const auto power = TwoToThe(d, k);
  return hn::Add(hn::Mul(power, excess), hn::Sub(power, hn::Set(d, 1)));
}

// For x positive, finite and not subnormal.
template <class D>
HWY_INLINE hn::Vec<D> Log(D d, hn::Vec<D> x) {
  const hn::RebindToUnsigned<D> words;
  const auto bits = hn::BitCast(words, x);
  const auto biased = hn::ShiftRight<series::kMantissaBits>(
      hn::Add(bits, hn::Set(words, series::kBitsOfOne - series::kBitsOfRootHalf)));
  const auto mantissa = hn::Sub(hn::Add(bits, hn::Set(words, series::kBitsOfOne)),
                                hn::ShiftLeft<series::kMantissaBits>(biased));
  const auto k =
      hn::Sub(hn::Or(hn::BitCast(d, biased), hn::Set(d, 0x1p52)), hn::Set(d, 0x1p52 + 1023));

  const auto f = hn::Sub(hn::BitCast(d, mantissa), hn::Set(d, 1));
  const auto s = hn::Div(f, hn::Add(hn::Set(d, 2), f));
  const auto half_square = hn::Mul(hn::Set(d, 0.5), hn::Mul(f, f));
  const auto square = hn::Mul(s, s);
  const auto rest = hn::Mul(square, Polynomial(d, series::kAtanh, square));
  const auto shortfall = hn::Sub(half_square, hn::Mul(s, hn::Add(half_square, rest)));
  return hn::Add(hn::Mul(k, hn::Set(d, series::kLn2High)),
                 hn::Sub(f, hn::Sub(shortfall, hn::Mul(k, hn::Set(d, series::kLn2Low)))));
}

template <class D>
HWY_INLINE void SinCosOfTurns(D d, hn::Vec<D> turns, hn::Vec<D>& sine, hn::Vec<D>& cosine) {
  const auto quarters = NearestWhole(d, hn::Mul(hn::Set(d, 4), turns));
  const auto r = hn::Mul(hn::Sub(turns, hn::Mul(hn::Set(d, 0.25), quarters)),
                         hn::Set(d, 2 * std::numbers::pi));
  const auto square = hn::Mul(r, r);
  const auto s = hn::Sub(r, hn::Mul(hn::Mul(r, square), Polynomial(d, series::kSine, square)));
  const auto c = hn::Sub(hn::Set(d, 1), hn::Mul(square, Polynomial(d, series::kCosine, square)));

  const hn::RebindToUnsigned<D> words;
  const auto quadrant = LowBits(d, quarters);
  const auto odd = hn::RebindMask(d, hn::TestBit(quadrant, hn::Set(words, 1)));
  const auto opposite = hn::BitCast(d, hn::ShiftLeft<63>(hn::ShiftRight<1>(quadrant)));
  sine = hn::Xor(hn::IfThenElse(odd, c, s), opposite);
  cosine = hn::Xor(hn::IfThenElse(odd, hn::Neg(s), c), opposite);
}

// Replaces each value with `function(d, vector)` of it. The last vector is padded with zeros.
template <class D, class Function>
HWY_INLINE void MapInPlace(D d, std::span<double> values, const Function& function) {
  const size_t width = hn::Lanes(d);
  size_t done = 0;
  for (; done + width <= values.size(); done += width) {
    hn::StoreU(function(d, hn::LoadU(d, &values[done])), d, &values[done]);
  }
  if (const std::span<double> rest = values.subspan(done); !rest.empty()) {
    double padded[hn::MaxLanes(D())] = {};
    std::copy(rest.begin(), rest.end(), padded);
    hn::StoreU(function(d, hn::LoadU(d, padded)), d, padded);
    std::copy_n(padded, rest.size(), rest.begin());
  }
}

}  // namespace headwater::core::HWY_NAMESPACE::lanes
HWY_AFTER_NAMESPACE();

#endif
