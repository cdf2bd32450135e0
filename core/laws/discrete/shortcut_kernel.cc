// Rows are sorted into those that are plainly 0, those to sum and those to expand, so that each
// method has full vectors. What a vector leaves unsettled goes to the scalar shortcut. The Poisson
// law is the binomial with p = 0.
#include "core/laws/discrete/shortcut_kernel.h"

#include <algorithm>
#include <array>

#include "core/laws/continuous/standard.h"
#include "core/laws/discrete/count_shortcuts.h"
#include "core/laws/row_law.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/laws/discrete/shortcut_kernel.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/math/vector_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t kMostLanes = 8;
using Reals = hn::CappedTag<double, kMostLanes>;
using Wholes = hn::RebindToSigned<Reals>;
using Words = hn::RebindToUnsigned<Reals>;
using Vec = hn::Vec<Reals>;
using Mask = hn::Mask<Reals>;

HWY_INLINE Vec All(double value) { return hn::Set(Reals(), value); }

// a x + b, rounded twice.
HWY_INLINE Vec Line(Vec a, Vec x, double b) { return hn::Add(hn::Mul(a, x), All(b)); }

// The numbers of each mask's lanes, four bits to each. Highway 1.0.3's Compress is far slower,
// since GCC copies its table on every call.
constexpr auto kLanesTaken = [] {
  std::array<uint32_t, 1 << kMostLanes> table = {};
  for (size_t mask = 0; mask < table.size(); ++mask) {
    for (uint32_t lane = kMostLanes; lane-- > 0;) {
      if ((mask >> lane) % 2 == 1) table[mask] = table[mask] << 4 | lane;
    }
  }
  return table;
}();

// The rows that one method takes.
struct Queue {
  template <typename T>
  using Column = std::array<T, Rows::kMostRows + kMostLanes>;

  template <bool kBinomial>
  HWY_INLINE void Take(Mask taken, size_t first, Vec u, Vec mean, Vec p) {
    const Reals d;
    std::array<uint8_t, 8> bits;
    hn::StoreMaskBits(d, taken, bits.data());
    const auto nibbles =
        hn::Shr(hn::Set(Words(), kLanesTaken[bits[0]]), hn::ShiftLeft<2>(hn::Iota(Words(), 0)));
    const auto lanes = hn::BitCast(Wholes(), hn::And(nibbles, hn::Set(Words(), 7)));
    const auto order = hn::IndicesFromVec(d, lanes);
    const size_t at = size;
    hn::StoreU(hn::Add(hn::Set(Wholes(), static_cast<int64_t>(first)), lanes), Wholes(), &row[at]);
    hn::StoreU(hn::TableLookupLanes(u, order), d, &uniform[at]);
    hn::StoreU(hn::TableLookupLanes(mean, order), d, &means[at]);
    if (kBinomial) hn::StoreU(hn::TableLookupLanes(p, order), d, &chance[at]);
    size = at + hn::CountTrue(d, taken);
  }

  // Fills the last vector with rows that are soon done.
  HWY_INLINE void Pad() {
    for (Column<double>* column : {&uniform, &means, &chance, &work}) {
      hn::StoreU(All(0.25), Reals(), &(*column)[size]);
    }
  }

  HWY_ALIGN Column<int64_t> row;
  HWY_ALIGN Column<double> uniform;
  HWY_ALIGN Column<double> means;
  HWY_ALIGN Column<double> chance;
  HWY_ALIGN Column<double> work;
  HWY_ALIGN Column<int64_t> found;
  size_t size = 0;
};

// Sorts one vector of rows, and writes the values of those that neither queue takes.
template <bool kBinomial>
HWY_INLINE void SortRows(size_t first, const int64_t* trials, const double* reals,
                         const double* uniforms, int64_t* out, Queue& summed, Queue& expanded) {
  const Reals d;
  const Vec u = hn::LoadU(d, uniforms);
  const Vec p = hn::LoadU(d, reals);
  Vec mean = p;
  Vec rare = p;
  Vec rare_mean = p;
  Vec rare_u = u;
  auto plain = hn::Zero(Wholes());
  if constexpr (kBinomial) {
    const auto whole_n = hn::LoadU(Wholes(), trials);
    const Vec n = hn::ConvertTo(d, whole_n);
    const Mask mirrored = hn::Gt(p, All(0.5));
    mean = hn::Mul(n, p);
    rare = hn::Min(p, hn::Sub(All(1), p));
    rare_mean = hn::Mul(n, rare);
    rare_u = hn::IfThenElse(mirrored, hn::Sub(All(1), u), u);
    plain = hn::IfThenElseZero(hn::RebindMask(Wholes(), mirrored), whole_n);
  }
  hn::StoreU(plain, Wholes(), out);
  const Mask open = hn::Ge(rare_u, hn::Sub(All(1 - kSumDoubt), rare_mean));
  const Mask wide = hn::Ge(rare_mean, All(kLeastExpandedMean));
  summed.Take<kBinomial>(hn::AndNot(wide, open), first, rare_u, rare_mean, rare);
  expanded.Take<kBinomial>(wide, first, u, mean, p);
}

// Counts are whole and below 2^51.
HWY_INLINE void StoreFound(Vec counts, Mask settled, int64_t* found) {
  const Vec rounder = All(series::kRounder);
  const Vec sum = hn::Add(hn::IfThenElse(settled, counts, All(kUnsettled)), rounder);
  hn::Store(hn::Sub(hn::BitCast(Wholes(), sum), hn::BitCast(Wholes(), rounder)), Wholes(), found);
}

constexpr auto kReciprocals = [] {
  std::array<double, 40> reciprocals = {};
  for (size_t k = 0; k < reciprocals.size(); ++k) reciprocals[k] = 1 / static_cast<double>(k + 1);
  return reciprocals;
}();

// Leaves the mass of 0 in `work`, and SettleBySum's a and b in `means` and `chance`.
template <bool kBinomial>
void StartSums(Queue& queue) {
  const Reals d;
  for (size_t i = 0; i < queue.size; i += hn::Lanes(d)) {
    Vec hazard = hn::Load(d, &queue.means[i]);
    if constexpr (kBinomial) {
      // -log(1 - p) / p is smooth in p, so the rounding of 1 - p does not harm it.
      const Vec p = hn::Load(d, &queue.chance[i]);
      const Vec q = hn::Min(hn::Sub(All(1), p), All(1 - 0x1p-53));
      const Vec below_zero = hn::Sub(q, All(1));
      const Vec shared = hn::Div(All(1), hn::Mul(q, below_zero));
      const Vec per_q = hn::Mul(shared, below_zero);
      hn::Store(hn::Mul(hazard, per_q), d, &queue.means[i]);
      hn::Store(hn::Mul(p, per_q), d, &queue.chance[i]);
      hazard = hn::Mul(hn::Mul(hazard, hn::Mul(shared, q)), lanes::Log(d, q));
    }
    hn::Store(hazard, d, &queue.work[i]);
  }
  for (size_t i = 0; i < queue.size; i += hn::Lanes(d)) {
    hn::Store(lanes::ExpInRange(d, hn::Neg(hn::Load(d, &queue.work[i]))), d, &queue.work[i]);
  }
}

template <bool kBinomial>
void Sum(Queue& queue) {
  constexpr size_t kStride = 4;
  const Reals d;
  StartSums<kBinomial>(queue);
  for (size_t i = 0; i < queue.size; i += hn::Lanes(d)) {
    Vec a = hn::Load(d, &queue.means[i]);
    const Vec b = kBinomial ? hn::Load(d, &queue.chance[i]) : All(0);
    Vec mass = hn::Load(d, &queue.work[i]);
    Vec left = hn::Load(d, &queue.uniform[i]);
    Vec nearest = All(1);
    Vec count = All(0);
    Mask beyond = hn::Gt(left, All(0));
    for (size_t k = 0; k < kReciprocals.size(); k += kStride) {
#pragma GCC unroll 4
      for (size_t j = 0; j < kStride; ++j) {
        left = hn::Sub(left, mass);
        beyond = hn::Gt(left, All(0));
        count = hn::Add(count, hn::IfThenElseZero(beyond, All(1)));
        nearest = hn::Min(nearest, hn::Abs(left));
        mass = hn::Mul(mass, hn::Mul(a, All(kReciprocals[k + j])));
        if (kBinomial) a = hn::Sub(a, b);
      }
      if (hn::AllFalse(d, beyond)) break;
    }
    StoreFound(count, hn::AndNot(beyond, hn::Gt(nearest, All(kSumDoubt))), &queue.found[i]);
  }
}

// SettleByExpansion, with the cumulants written in terms of the skew.
template <bool kBinomial>
void Expand(Queue& queue) {
  const Reals d;
  const size_t padded = (queue.size + kMostLanes - 1) / kMostLanes * kMostLanes;
  if (padded == 0) return;
  std::fill_n(&queue.uniform[queue.size], kMostLanes, 0.25);
  StandardNormalQuantiles({queue.uniform.data(), padded}, {queue.work.data(), padded},
                          Path::kVector);
  for (size_t i = 0; i < queue.size; i += hn::Lanes(d)) {
    const Vec mean = hn::Load(d, &queue.means[i]);
    const Vec p = kBinomial ? hn::Load(d, &queue.chance[i]) : All(0);
    const Vec variance = kBinomial ? hn::Mul(mean, hn::Sub(All(1), p)) : mean;
    const Vec skew = kBinomial ? Line(All(-2), p, 1) : All(1);
    const Vec skew_squared = hn::Mul(skew, skew);
    const Vec sd = hn::Sqrt(variance);
    const Vec step = hn::Div(All(1), sd);
    const Vec z = hn::Load(d, &queue.work[i]);
    const Vec q = hn::Mul(z, z);

    const Vec first = hn::Mul(skew, Line(All(1.0 / 6), q, -1.0 / 6));
    const Vec second = hn::Add(hn::Mul(q, Line(All(1.0 / 144), skew_squared, -3.0 / 144)),
                               Line(All(-7.0 / 144), skew_squared, 3.0 / 144));
    const Vec third = hn::Mul(hn::Mul(skew, Line(All(-1.0 / 6480), skew_squared, 9.0 / 6480)),
                              Line(Line(All(3), q, 7), q, -16));
    const Vec small = hn::Mul(step, hn::Add(hn::Mul(z, second), hn::Mul(step, third)));
    // Half a count below the expansion, so that its nearest whole number is the quantile.
    const Vec x = hn::Add(mean, hn::Add(hn::Mul(sd, z), hn::Add(first, small)));

    const Vec size = hn::Abs(z);
    const Vec cut_off = hn::Mul(Line(size, Line(q, q, 4), 1),
                                hn::Mul(hn::Mul(step, step), hn::Mul(step, All(kExpansionDoubt))));
    const Vec rounded = hn::Add(hn::Mul(sd, Line(All(kNormalDoubt), size, 2 * kNormalDoubt)),
                                hn::Mul(mean, All(kMeanDoubt)));
    const Vec count = lanes::NearestWhole(d, x);
    const Vec furthest = hn::Add(hn::Abs(hn::Sub(x, count)), hn::Add(cut_off, rounded));
    StoreFound(count, hn::And(hn::Lt(furthest, All(0.5)), hn::Le(q, variance)), &queue.found[i]);
  }
}

template <bool kBinomial>
HWY_INLINE bool SettleRows(const int64_t* trials, const double* reals, const double* uniforms,
                           size_t count, int64_t* out) {
  const size_t width = hn::Lanes(Reals());
  Queue summed;
  Queue expanded;
  size_t done = 0;
  for (; done + width <= count; done += width) {
    SortRows<kBinomial>(done, kBinomial ? trials + done : nullptr, reals + done, uniforms + done,
                        out + done, summed, expanded);
  }
  if (const size_t rest = count - done; rest > 0) {
    // Rows of zeros join no queue.
    std::array<int64_t, kMostLanes> last_wholes = {};
    std::array<double, kMostLanes> last_reals = {};
    std::array<double, kMostLanes> last_uniforms = {};
    if (kBinomial) std::copy_n(trials + done, rest, last_wholes.begin());
    std::copy_n(reals + done, rest, last_reals.begin());
    std::copy_n(uniforms + done, rest, last_uniforms.begin());
    SortRows<kBinomial>(done, last_wholes.data(), last_reals.data(), last_uniforms.data(),
                        last_wholes.data(), summed, expanded);
    std::copy_n(last_wholes.begin(), rest, out + done);
  }
  summed.Pad();
  expanded.Pad();
  Sum<kBinomial>(summed);
  Expand<kBinomial>(expanded);

  bool settled = true;
  for (const Queue* queue : {&summed, &expanded}) {
    const bool mirrors = kBinomial && queue == &summed;
    for (size_t i = 0, size = queue->size; i < size; ++i) {
      const int64_t row = queue->row[i];
      int64_t k = queue->found[i];
      if (HWY_UNLIKELY(k == kUnsettled)) {
        k = kBinomial ? SettleBinomial(trials[row], reals[row], uniforms[row])
                      : SettlePoisson(reals[row], uniforms[row]);
        settled &= k != kUnsettled;
      } else if (mirrors) {
        k = std::abs(out[row] - k);  // It holds n if failures were counted, and otherwise 0.
      }
      out[row] = k;
    }
  }
  return settled;
}

}  // namespace

bool SettlePoissonLanes(const double* means, std::span<const double> uniforms, int64_t* out) {
  return SettleRows<false>(nullptr, means, uniforms.data(), uniforms.size(), out);
}

bool SettleBinomialLanes(const int64_t* trials, const double* chances,
                         std::span<const double> uniforms, int64_t* out) {
  return SettleRows<true>(trials, chances, uniforms.data(), uniforms.size(), out);
}

}  // namespace headwater::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core {

HWY_EXPORT(SettlePoissonLanes);
HWY_EXPORT(SettleBinomialLanes);

bool SettlePoissonRows(const double* means, std::span<const double> uniforms, int64_t* out) {
  return HWY_DYNAMIC_DISPATCH(SettlePoissonLanes)(means, uniforms, out);
}

bool SettleBinomialRows(const int64_t* trials, const double* chances,
                        std::span<const double> uniforms, int64_t* out) {
  return HWY_DYNAMIC_DISPATCH(SettleBinomialLanes)(trials, chances, uniforms, out);
}

}  // namespace headwater::core
#endif
