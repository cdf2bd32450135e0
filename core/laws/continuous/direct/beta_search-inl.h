// The search for a quantile of the logit of beta(a, b): a guess, and then steps of the fifth order
// on the logarithm of a tail. That is concave, so Newton's step is safe wherever those are not.

// Highway includes this file once for each target.
#if defined(HEADWATER_CORE_LAWS_CONTINUOUS_DIRECT_BETA_SEARCH_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADWATER_CORE_LAWS_CONTINUOUS_DIRECT_BETA_SEARCH_INL_H_
#undef HEADWATER_CORE_LAWS_CONTINUOUS_DIRECT_BETA_SEARCH_INL_H_
#else
#define HEADWATER_CORE_LAWS_CONTINUOUS_DIRECT_BETA_SEARCH_INL_H_
#endif

#include "core/laws/continuous/direct/beta_tail-inl.h"
#include "core/laws/continuous/direct/large_shapes.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE::packs {

// Whether the expansion for large shapes is within 2e-14 at this normal quantile.
template <class T>
HWY_INLINE MaskOf<T> ShapesAreLarge(const T& a, const T& b, const T& normal) {
  return a * b >= (a + b) * (60 + 10 * (normal * normal));
}

template <class T>
HWY_INLINE T ExpandForLargeShapes(const T& a, const T& b, const T& normal) {
  const LargeShapeTerms& terms = TermsForLargeShapes();
  const T spread = Sqrt(1 / a + 1 / b);
  const T skew = (b - a) / (a + b);
  T sum = 0;
  for (int k = kLargeShapeOrder; k >= 0; --k) {
    T order = 0;
    for (int j = (k + 1) / 2; j >= 0; --j) {
      T factor = terms[k][j][k / 2];
      for (int i = k / 2; i-- > 0;) factor = factor * (skew * skew) + terms[k][j][i];
      order = order * (normal * normal) + factor;
    }
    sum = (sum + order * (k % 2 == 0 ? normal : skew)) * spread;
  }
  return sum;
}

// For shapes from 1 up, the cube root of F is nearly a ratio of normals (Paulson 1942).
template <class T>
HWY_INLINE T OddsByCubeRoots(const T& a, const T& b, const T& normal) {
  const auto upper = normal > 0;
  const T near = (1.0 / 9) / Select(upper, a, b);
  const T far = (1.0 / 9) / Select(upper, b, a);
  const T near_mean = 1 - near;
  const T far_mean = 1 - far;
  const T square = Min(normal * normal, 0.9 * (far_mean * far_mean) / far);
  const T room = far_mean * far_mean - far * square;
  const T root =
      (near_mean * far_mean + Sqrt(square * (near * room + far * (near_mean * near_mean)))) / room;
  const T cube = root * root * root;
  return Select(upper, a * cube, a) / Select(upper, b, b * cube);
}

// For a below 1 and b above, the tail is near (1 - (1 - x)^c)^a, with c a little more than b.
// `power` is the tail's logarithm over a.
template <class T>
HWY_INLINE T OddsForOneSmallShape(const T& a, const T& b, const T& power) {
  const T wait = -Log(-Expm1(power));
  const T lag = 4.4 * (1 - a);
  return Expm1(wait / (b + (b - 1) * lag / (wait + 10 - lag)));
}

// A guess at the logit, less that of the dividing odds.
template <class T>
HWY_INLINE T GuessPastDivide(const T& a, const T& b, const T& tail, const T& normal) {
  const auto none_small = Min(a, b) >= 1;
  const auto both_small = Max(a, b) < 1;
  T odds = 1;
  T shift = 0;
  if (!All(none_small)) {
    // The quantile is taken to lie in the long tail of a small shape, `own`.
    const auto lower =
        (both_small && ChanceBelow(tail) * a < ChanceBelow(-tail) * b) || (!both_small && a < b);
    const T own = Select(lower, a, b);
    const T other = Select(lower, b, a);
    const T power =
        LogOfRaisedChance(Select(lower, tail, -tail), Select(both_small, own / other, 0)) / own;
    const T bounded = Max(power, -20);
    if (Any(!none_small && !both_small)) {
      odds = OddsForOneSmallShape(own, other, bounded);
      odds = Select(both_small, 1, Select(lower, odds, 1 / odds));
    }
    // Two small shapes give nearly two exponential tails, which bend where they meet.
    const T bend = Min(bounded, 0) * (0.5 * Min(bounded, 0) - 1);
    const T outward = other * 1.645 * bend / ((1 + 0.69 * (a + b)) * (bend + 1.2));
    shift = power - Select(both_small, outward, bounded);
    shift = Select(none_small, 0, Select(lower, shift, -shift));
  }
  if (Any(none_small)) odds = Select(none_small, OddsByCubeRoots(a, b, normal), odds);
  return Log(odds / DividingOdds(a, b)) + shift;
}

// The inverse of the Taylor series of the tail's logarithm, over its first term t.
template <class T>
HWY_INLINE T StepOverNewtons(const TailPoint<T>& at, const T& total, const T& t) {
  const T curvature = total * at.x * at.y;
  const T second = at.slope - at.rate;  // Each derivative is over the first.
  const T change = -curvature - at.rate * second;
  const T third = second * second + change;
  const T fourth = second * (third + 2 * change) - curvature * (at.y - at.x) - at.rate * third;
  const T c2 = 0.5 * second;
  const T c3 = (1.0 / 6) * third;
  return 1 +
         t * (t * ((2 * c2 * c2 - c3) - t * (5 * c2 * (c2 * c2 - c3) + (1.0 / 24) * fourth)) - c2);
}

// The centred logit, from the lower tail. It goes only a little past the dividing odds, and sets
// `beyond` where the quantile lies further.
template <class Method, class T>
T SearchLowerTail(const T& a, const T& b, const T& tail, const T& guess, MaskOf<T>& beyond) {
  const Method method(a, b, tail);
  const T divide = method.Divide();
  const T limit = divide + 0.3 / Sqrt(1 + Min(a, b));
  T v = Min(divide + guess, limit);
  MaskOf<T> done = v > limit;
  // The first round only improves the guess, so it is rough. The second is nearly always the last.
  for (int round = 0; round < 64 && !All(done); ++round) {
    const TailPoint<T> at = method.At(v, round == 0 ? 1e-5 : 2e-15, done);
    const T t = at.miss / at.rate;
    const T size = Abs(t) * (1 + Abs(at.slope - at.rate));
    const T next = v + t * StepOverNewtons(at, a + b, Select(size < 1, t, 0));
    const auto settled = size < 1e-3 || Abs(t) < 1e-9 * Abs(v) || (v >= limit && t > 0);
    v = Select(done, v, Min(next, limit));
    if (round > 0) done = done || settled;
  }
  beyond = v >= limit;
  return method.Centred(v);
}

}  // namespace headwater::core::HWY_NAMESPACE::packs
HWY_AFTER_NAMESPACE();

#endif
