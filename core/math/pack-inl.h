// A few Highway vectors that behave like one double, so that a long formula is written once, as a
// template, and gives the same bits for `double` and for `Pack`. Several vectors side by side keep
// the processor busy through a chain of dependent steps.
//
// A vector of SVE cannot be a member. So a kernel includes "core/math/pack_targets.h" before
// Highway, and runs on NEON there.

// Highway includes this file once for each target.
#if defined(HEADWATER_CORE_MATH_PACK_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADWATER_CORE_MATH_PACK_INL_H_
#undef HEADWATER_CORE_MATH_PACK_INL_H_
#else
#define HEADWATER_CORE_MATH_PACK_INL_H_
#endif

#include <hwy/highway.h>

#include <cmath>
#include <type_traits>

#include "core/math/elementary.h"
#include "core/math/vector_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE::packs {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, 8>;
inline constexpr size_t kLanes = hn::MaxLanes(Tag());

inline constexpr size_t kVectors = kLanes == 1 ? 1 : kLanes >= 4 ? 4 : 2;

// The loops are short and fixed, so that the vectors stay in registers.
#define HEADWATER_FOR_VECTORS(k) _Pragma("GCC unroll 4") for (size_t k = 0; (k) < kVectors; ++(k))

// GCC compiles a defaulted constructor without the target's instructions, so these are written out.
struct Pack {
  HWY_INLINE Pack() {}
  HWY_INLINE Pack(double x) { HEADWATER_FOR_VECTORS(k) parts[k] = hn::Set(Tag(), x); }

  hn::Vec<Tag> parts[kVectors];
};

struct PackMask {
  HWY_INLINE PackMask() {}

  hn::Mask<Tag> parts[kVectors];
};

template <class T>
inline constexpr size_t kWidth = std::is_same_v<T, Pack> ? kVectors* kLanes : 1;
template <class T>
using MaskOf = std::conditional_t<std::is_same_v<T, Pack>, PackMask, bool>;

// The body of a function whose result has this expression of k for each vector.
#define HEADWATER_EACH_VECTOR(Result, expression)          \
  Result result;                                           \
  HEADWATER_FOR_VECTORS(k) result.parts[k] = (expression); \
  return result

#define HEADWATER_PACK_OPERATOR(Result, symbol, Operand, Function)        \
  HWY_INLINE Result operator symbol(const Operand& a, const Operand& b) { \
    HEADWATER_EACH_VECTOR(Result, hn::Function(a.parts[k], b.parts[k]));  \
  }
HEADWATER_PACK_OPERATOR(Pack, +, Pack, Add)
HEADWATER_PACK_OPERATOR(Pack, -, Pack, Sub)
HEADWATER_PACK_OPERATOR(Pack, *, Pack, Mul)
HEADWATER_PACK_OPERATOR(Pack, /, Pack, Div)
HEADWATER_PACK_OPERATOR(PackMask, <, Pack, Lt)
HEADWATER_PACK_OPERATOR(PackMask, <=, Pack, Le)
HEADWATER_PACK_OPERATOR(PackMask, >, Pack, Gt)
HEADWATER_PACK_OPERATOR(PackMask, >=, Pack, Ge)
HEADWATER_PACK_OPERATOR(PackMask, &&, PackMask, And)
HEADWATER_PACK_OPERATOR(PackMask, ||, PackMask, Or)
#undef HEADWATER_PACK_OPERATOR

HWY_INLINE Pack operator-(const Pack& x) { HEADWATER_EACH_VECTOR(Pack, hn::Neg(x.parts[k])); }
HWY_INLINE PackMask operator!(const PackMask& m) {
  HEADWATER_EACH_VECTOR(PackMask, hn::Not(m.parts[k]));
}

template <class T>
HWY_INLINE T Load(const double* from) {
  if constexpr (std::is_same_v<T, Pack>) {
    HEADWATER_EACH_VECTOR(Pack, hn::LoadU(Tag(), from + k * kLanes));
  } else {
    return *from;
  }
}

HWY_INLINE void Store(double x, double* to) { *to = x; }
HWY_INLINE void Store(const Pack& x, double* to) {
  HEADWATER_FOR_VECTORS(k) hn::StoreU(x.parts[k], Tag(), to + k * kLanes);
}

HWY_INLINE bool All(bool m) { return m; }
HWY_INLINE bool All(const PackMask& m) {
  auto all = m.parts[0];
  HEADWATER_FOR_VECTORS(k) all = hn::And(all, m.parts[k]);
  return hn::AllTrue(Tag(), all);
}
template <class Mask>
HWY_INLINE bool Any(const Mask& m) {
  return !All(!m);
}

HWY_INLINE double Select(bool m, double yes, double no) { return m ? yes : no; }
HWY_INLINE Pack Select(const PackMask& m, const Pack& yes, const Pack& no) {
  HEADWATER_EACH_VECTOR(Pack, hn::IfThenElse(m.parts[k], yes.parts[k], no.parts[k]));
}

// By comparison, since processors' own minima disagree about zeros.
template <class T>
HWY_INLINE T Min(const T& a, const std::type_identity_t<T>& b) {
  return Select(b < a, b, a);
}
template <class T>
HWY_INLINE T Max(const T& a, const std::type_identity_t<T>& b) {
  return Select(b > a, b, a);
}

HWY_INLINE double Abs(double x) { return std::abs(x); }
HWY_INLINE Pack Abs(const Pack& x) { HEADWATER_EACH_VECTOR(Pack, hn::Abs(x.parts[k])); }
HWY_INLINE double Sqrt(double x) { return std::sqrt(x); }
HWY_INLINE Pack Sqrt(const Pack& x) { HEADWATER_EACH_VECTOR(Pack, hn::Sqrt(x.parts[k])); }

// Each agrees with its scalar twin on the domain that vector_math-inl.h gives it.
using core::Exp;
using core::Expm1;
using core::Log;
HWY_NOINLINE inline Pack Exp(const Pack& x) {
  HEADWATER_EACH_VECTOR(Pack, lanes::Exp(Tag(), x.parts[k]));
}
HWY_NOINLINE inline Pack Expm1(const Pack& x) {
  HEADWATER_EACH_VECTOR(Pack, lanes::Expm1(Tag(), x.parts[k]));
}
HWY_NOINLINE inline Pack Log(const Pack& x) {
  HEADWATER_EACH_VECTOR(Pack, lanes::Log(Tag(), x.parts[k]));
}

#undef HEADWATER_EACH_VECTOR
#undef HEADWATER_FOR_VECTORS

// log(1 + x) for a finite x above -1, with no branch. Its bits are not those of core's Log1p.
template <class T>
HWY_INLINE T LogOfOnePlus(const T& x) {
  const T sum = 1 + x;
  return Log(sum) + (x - (sum - 1)) / sum;
}

}  // namespace headwater::core::HWY_NAMESPACE::packs
HWY_AFTER_NAMESPACE();

#endif
