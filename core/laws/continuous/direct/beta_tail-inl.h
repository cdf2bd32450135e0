// The logarithm of the lower tail of beta(a, b), by the power series and the continued fraction of
// DiDonato and Morris, "Significant digit computation of the incomplete beta function ratios"
// (1992). Each lane keeps the value at which it converged, so its neighbours cannot change it.

// Highway includes this file once for each target.
#if defined(HEADWATER_CORE_LAWS_CONTINUOUS_DIRECT_BETA_TAIL_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADWATER_CORE_LAWS_CONTINUOUS_DIRECT_BETA_TAIL_INL_H_
#undef HEADWATER_CORE_LAWS_CONTINUOUS_DIRECT_BETA_TAIL_INL_H_
#else
#define HEADWATER_CORE_LAWS_CONTINUOUS_DIRECT_BETA_TAIL_INL_H_
#endif

#include <array>
#include <numbers>

#include "core/math/pack-inl.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE::packs {

// Stirling's series is used from here up, in odd powers of 1 / x.
inline constexpr int kStirlingFrom = 8;
inline constexpr std::array<double, 8> kStirling = {1.0 / 12,    -1.0 / 360,      1.0 / 1260,
                                                    -1.0 / 1680, 1.0 / 1188,      -691.0 / 360360,
                                                    1.0 / 156,   -3617.0 / 122400};

// Here a tail is its mass with a sign, which is negative for the upper tail.
template <class T>
HWY_INLINE T ChanceBelow(const T& tail) {
  return Select(tail > 0, tail, 1 + tail);
}

// log((1 + ratio) ChanceBelow(tail)), rounded as if by a few ulps of the tail's mass.
template <class T>
HWY_INLINE T LogOfRaisedChance(const T& tail, const T& ratio) {
  const T excess = (tail + ratio) + tail * ratio;
  const T raised = Select(tail > 0, tail + tail * ratio, 1 + excess);
  return Log(raised) + Select(tail > 0, 0, (excess - (raised - 1)) / raised);
}

// Below these odds the lower tail is the better to compute, and above them the upper.
template <class T>
HWY_INLINE T DividingOdds(const T& a, const T& b) {
  return (a + 2) / (b + 2);
}

// The state of the search at a point, with derivatives taken by the logit.
template <class T>
struct TailPoint {
  T miss;   // The wanted logarithm of the tail, less the one here.
  T rate;   // The derivative of that logarithm.
  T slope;  // That of the log density: a y - b x.
  T x;
  T y;  // 1 - x.
};

// For a below 1. Every term is in proportion to a, so a tail near 1 keeps the digits of the other.
// Its variable is the logit plus log(stretch_), which cancels the growth of Gamma(a + b) /
// Gamma(b).
template <class T>
class TailBySeries {
 public:
  HWY_INLINE TailBySeries(const T& a, const T& b, const T& tail)
      : a_(a), b_(b), stretch_(1 + b / (a + (kStirlingFrom + 1))) {
    wanted_ = LogOfRaisedChance(tail, a / b) - (LogRise(b) - LogRise(0));
  }

  HWY_INLINE T Divide() const { return Log(stretch_ * DividingOdds(a_, b_)); }
  HWY_INLINE T Centred(const T& v) const { return v + Log(b_ / stretch_ / a_); }

  HWY_INLINE TailPoint<T> At(const T& v, double tolerance, MaskOf<T> done) const {
    const T odds = Exp(Max(v, -100)) / stretch_;
    const T log_y = -LogOfOnePlus(odds);
    const T y = 1 / (1 + odds);
    const T x = odds * y;
    T power = 1;
    T sum = 0;
    for (int n = 1; n < 200 && !All(done);) {
      T part = 0;
      for (const int end = n + 4; n < end; ++n) {
        power = power * ((1 - b_ * (1.0 / n)) * x);
        part = part + power / (a_ + n);
      }
      sum = Select(done, sum, sum + part);
      done = done || Abs(power) <= tolerance;
    }
    return {wanted_ - (a_ * (v + log_y) + LogOfOnePlus(a_ * sum)),
            a_ * Exp(b_ * log_y) / (1 + a_ * sum), a_ * y - b_ * x, x, y};
  }

 private:
  // log Gamma(1 + b + a) - log Gamma(1 + b) - a log(c + a), where c = b + kStirlingFrom + 1.
  T LogRise(const T& b) const {
    T product = 1;
    T excess = 0;  // Of the same product with a added to each factor.
    for (int j = 1; j <= kStirlingFrom; ++j) {
      excess = excess * (b + j + a_) + product * a_;
      product = product * (b + j);
    }
    const T c = b + (kStirlingFrom + 1);
    const T from = 1 / c;
    const T to = 1 / (c + a_);
    T series = kStirling.back();
    T divided = 0;  // Its divided difference between from^2 and to^2.
    for (size_t k = kStirling.size() - 1; k-- > 0;) {
      divided = divided * (from * from) + series;
      series = series * (to * to) + kStirling[k];
    }
    const T stirling = (from * to) * (series + from * (from + to) * divided);
    return (((c - 0.5) * LogOfOnePlus(a_ * from) - a_) - a_ * stirling) -
           LogOfOnePlus(excess / product);
  }

  T a_;
  T b_;
  T stretch_;
  T wanted_;
};

// For a from 1 up. Its variable is the logit less log(a / b), so it is 0 at the peak.
template <class T>
class TailByFraction {
 public:
  HWY_INLINE TailByFraction(const T& a, const T& b, const T& tail)
      : a_(a), b_(b), share_(Min(a, b) / (a + b)) {
    T of_a = 1;
    T of_b = 1;
    T of_sum = 1;
    const T rest = StirlingError(a + b, of_sum) - StirlingError(a, of_a) - StirlingError(b, of_b);
    // The density's peak is this times e^rest. Where it underflows, no uniform reaches this tail.
    const T peak = Sqrt(share_ * Max(a, b) * (0.5 / std::numbers::pi)) * (of_a / of_sum * of_b);
    wanted_ = Log(ChanceBelow(tail) / Max(peak, 1e-300)) - rest;
  }

  HWY_INLINE T Divide() const { return Log(b_ * DividingOdds(a_, b_) / a_); }
  HWY_INLINE T Centred(const T& z) const { return z; }

  HWY_INLINE TailPoint<T> At(const T& z, double tolerance, const MaskOf<T>& done) const {
    // Seen from the smaller shape, no terms cancel by more than z itself is uncertain.
    const auto plain = a_ <= b_;
    const T turned = Select(plain, z, -z);
    const T excess = Expm1(Min(Max(turned, -700), 700));
    const T log_height = Min(a_, b_) * turned - (a_ + b_) * LogOfOnePlus(share_ * excess);
    const T shrink = 1 / (1 + share_ * excess);
    const T near = share_ * (1 + excess) * shrink;
    const T far = (1 - share_) * shrink;
    const T pull = Min(a_, b_) * (excess * far);
    TailPoint<T> point{0, 0, Select(plain, -pull, pull), Select(plain, near, far),
                       Select(plain, far, near)};
    point.rate = DensityOverTail(point, tolerance, done);
    point.miss = wanted_ - (log_height - Log(point.rate));
    return point;
  }

 private:
  // log Gamma(x) less Stirling's formula is the result less log(product).
  static T StirlingError(const T& x, T& product) {
    const auto small = x < kStirlingFrom;
    const T inverse = 1 / Select(small, x + kStirlingFrom, x);
    T series = kStirling.back();
    for (size_t k = kStirling.size() - 1; k-- > 0;) {
      series = series * (inverse * inverse) + kStirling[k];
    }
    if (!Any(small)) return series * inverse;
    T factors = 1;
    for (int j = 0; j < kStirlingFrom; ++j) factors = factors * ((x + j) * inverse);
    product = Select(small, factors, 1);
    const T shift = (x - 0.5) * LogOfOnePlus(kStirlingFrom / x) - kStirlingFrom;
    return series * inverse + Select(small, shift, 0);
  }

  HWY_INLINE T DensityOverTail(const TailPoint<T>& at, double tolerance, MaskOf<T> done) const {
    const T sum_x = (a_ + b_) * at.x;
    const T lead = at.slope + 1;
    const T stride = at.y + 1;
    T inverse = 1 / (a_ + 1);  // Of a + 2 m - 1.
    T share = a_ * inverse;    // (a + m - 1) / (a + 2 m - 1).
    T top = share * lead;
    T bottom = 1;
    T last_top = 1;
    T last_bottom = 0;
    T result_top = 1;
    T result_bottom = 1;
    for (double m = 1; m < 400 && !All(done);) {
      for (int step = 0; step < 4; ++step, ++m) {
        const T common = (b_ - m) * (at.x * m) * inverse;
        const T numerator = share * (sum_x + at.x * (m - 1)) * common;
        inverse = 1 / (a_ + (2 * m + 1));
        share = (a_ + m) * inverse;
        const T denominator = (m + common) + share * (lead + stride * m);
        const T next_top = denominator * top + numerator * last_top;
        const T next_bottom = denominator * bottom + numerator * last_bottom;
        last_top = top;
        last_bottom = bottom;
        top = next_top;
        bottom = next_bottom;
      }
      result_top = Select(done, result_top, top);
      result_bottom = Select(done, result_bottom, bottom);
      const T cross = top * last_bottom;
      done = done || Abs(cross - last_top * bottom) <= tolerance * Abs(cross);
      const T norm = 1 / (Abs(top) + Abs(bottom));
      top = top * norm;
      bottom = bottom * norm;
      last_top = last_top * norm;
      last_bottom = last_bottom * norm;
    }
    return result_top / result_bottom;
  }

  T a_;
  T b_;
  T share_;  // The smaller shape's, of their sum.
  T wanted_;
};

}  // namespace headwater::core::HWY_NAMESPACE::packs
HWY_AFTER_NAMESPACE();

#endif
