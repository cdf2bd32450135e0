// Piece::At on Highway. Gathers are slow on many processors, so each value's piece is loaded as a
// row, folded to half its length, and only then transposed.
#include "core/laws/continuous/inversion/piece.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/laws/continuous/inversion/piece_kernel.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/math/vector_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Where each of a run of uniforms falls. Passing these through memory lets plain loads do the
// extracting and broadcasting.
struct PieceLookups {
  static constexpr size_t kRun = 256;
  static constexpr int kPairShift = 7;  // Two pieces take 2^7 bytes.

  template <class D>
  HWY_INLINE void Locate(D d, const double* uniforms, size_t i) {
    const hn::RebindToUnsigned<D> words;
    const auto u = hn::LoadU(d, uniforms + i);
    const auto mirrored = hn::Sub(hn::Set(d, 1), u);
    const auto mass = hn::Max(hn::Min(u, mirrored), hn::Set(d, Piece::kRareMass));
    const auto within = hn::Set(words, Piece::kWithinMask);
    const auto edge = hn::AndNot(within, hn::Add(hn::BitCast(words, mass), within));
    const auto upper = hn::IfThenElseZero(hn::RebindMask(words, hn::Lt(mirrored, u)),
                                          hn::Set(words, sizeof(Piece)));
    hn::Store(hn::Or(hn::ShiftRight<Piece::kIndexShift - kPairShift>(edge), upper), words,
              offsets + i);
    const auto distance = hn::Sub(hn::BitCast(d, edge), mass);
    hn::Store(distance, d, t + i);
    if constexpr (hn::MaxLanes(D()) < 8) {
      const auto square = hn::Mul(distance, distance);
      hn::Store(hn::Mul(square, square), d, fourth + i);
    }
  }

  HWY_INLINE const Piece& PieceOf(const Piece* table, size_t i) const {
    // The first piece's index lies wholly above these 16 bits, so dropping it costs nothing.
    static_assert(static_cast<uint16_t>(Piece::kFirstIndex << kPairShift) == 0 &&
                  Piece::kCount << kPairShift <= UINT16_MAX);
    const auto bytes = static_cast<uint16_t>(offsets[i]);
    return *reinterpret_cast<const Piece*>(reinterpret_cast<const char*>(table) + bytes);
  }

  // terms[n] + terms[n + 4] t^4 of one value, for a vector of n from `first`.
  template <class D>
  HWY_INLINE hn::Vec<D> Folded(D d, const Piece* table, size_t i, size_t first) const {
    const double* terms = PieceOf(table, i).terms.data() + first;
    return hn::Add(hn::Load(d, terms), hn::Mul(hn::Load(d, terms + 4), hn::Set(d, fourth[i])));
  }

  alignas(64) uint64_t offsets[kRun];
  alignas(64) double t[kRun];
  alignas(64) double fourth[kRun];
};

#if HWY_TARGET == HWY_SCALAR

using PieceTag = hn::FixedTag<double, 1>;

HWY_INLINE hn::Vec<PieceTag> PolynomialsAt(const Piece* table, const PieceLookups& run, size_t i) {
  return hn::Set(PieceTag(), run.PieceOf(table, i).At(run.t[i]));
}

#elif HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3

// A whole piece is one vector.
using PieceTag = hn::FixedTag<double, 8>;
using PieceLanes = hn::Vec<PieceTag>;

// Lanes `first` and on, each `times` over.
template <int kFirst, int kTimes>
HWY_INLINE PieceLanes Spread(PieceLanes values) {
  alignas(64) static constexpr int64_t kLanes[] = {kFirst,
                                                   kFirst + 1 / kTimes,
                                                   kFirst + 2 / kTimes,
                                                   kFirst + 3 / kTimes,
                                                   kFirst + 4 / kTimes,
                                                   kFirst + 5 / kTimes,
                                                   kFirst + 6 / kTimes,
                                                   kFirst + 7 / kTimes};
  return hn::TableLookupLanes(values, hn::SetTableIndices(PieceTag(), kLanes));
}

// Each even lane of the two vectors, plus the odd lane after it times `factor`.
HWY_INLINE PieceLanes FoldPairs(PieceLanes first, PieceLanes second, PieceLanes factor) {
  const PieceTag d;
  return hn::Add(hn::ConcatEven(d, second, first),
                 hn::Mul(hn::ConcatOdd(d, second, first), factor));
}

HWY_INLINE PieceLanes PolynomialsAt(const Piece* table, const PieceLookups& run, size_t i) {
  const PieceTag d;
  const auto t = hn::Load(d, run.t + i);
  const auto square = hn::Mul(t, t);
  const auto fourth = hn::Mul(square, square);
  const auto folded = [&](size_t first, PieceLanes fourths) HWY_ATTR {
    const auto a = hn::Load(d, run.PieceOf(table, i + first).terms.data());
    const auto b = hn::Load(d, run.PieceOf(table, i + first + 1).terms.data());
    return hn::Add(hn::ConcatLowerLower(d, b, a), hn::Mul(hn::ConcatUpperUpper(d, b, a), fourths));
  };
  return FoldPairs(
      FoldPairs(folded(0, Spread<0, 4>(fourth)), folded(2, Spread<2, 4>(fourth)), Spread<0, 2>(t)),
      FoldPairs(folded(4, Spread<4, 4>(fourth)), folded(6, Spread<6, 4>(fourth)), Spread<4, 2>(t)),
      square);
}

#else

constexpr bool kPiecesByFour = HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2;
using PieceTag = hn::FixedTag<double, kPiecesByFour ? 4 : 2>;

// folded(n) + folded(n + 1) t of values i and i + 1, for n = first, first + 2 in each 128 bits.
HWY_INLINE hn::Vec<PieceTag> LinearParts(const Piece* table, const PieceLookups& run, size_t i,
                                         size_t first) {
  const PieceTag d;
  const auto a = run.Folded(d, table, i, first);
  const auto b = run.Folded(d, table, i + 1, first);
  return hn::Add(hn::InterleaveLower(d, a, b),
                 hn::Mul(hn::InterleaveUpper(d, a, b), hn::LoadDup128(d, run.t + i)));
}

HWY_INLINE hn::Vec<PieceTag> PolynomialsAt(const Piece* table, const PieceLookups& run, size_t i) {
  const PieceTag d;
  const auto t = hn::Load(d, run.t + i);
  const auto square = hn::Mul(t, t);
  const auto first = LinearParts(table, run, i, 0);
  if constexpr (kPiecesByFour) {
    const auto second = LinearParts(table, run, i + 2, 0);
    return hn::Add(hn::ConcatLowerLower(d, second, first),
                   hn::Mul(hn::ConcatUpperUpper(d, second, first), square));
  } else {
    return hn::Add(first, hn::Mul(LinearParts(table, run, i, 2), square));
  }
}

#endif

bool EvaluatePieceLanes(const Piece* table, std::span<const double> uniforms, Placement placement,
                        double* out) {
  const PieceTag d;
  const size_t width = hn::Lanes(d);
  const auto location = hn::Set(d, placement.location);
  const auto scale = hn::Set(d, placement.scale);
  bool no_gaps = true;
  PieceLookups run;
  for (size_t done = 0; done < uniforms.size(); done += PieceLookups::kRun) {
    const size_t count = std::min(PieceLookups::kRun, uniforms.size() - done);
#pragma GCC unroll 2
    for (size_t i = 0; i < count; i += width) run.Locate(d, &uniforms[done], i);
    // The widest form waits on its own long chain of shuffles, so a pass of its own is quicker.
    constexpr bool kApart = hn::MaxLanes(PieceTag()) == 8;
    for (size_t i = 0; kApart && i < count; i += width) {
      hn::Store(PolynomialsAt(table, run, i), d, run.t + i);
    }
    auto total = hn::Zero(d);  // A gap makes it NaN.
#pragma GCC unroll 2
    for (size_t i = 0; i < count; i += width) {
      const auto value = kApart ? hn::Load(d, run.t + i) : PolynomialsAt(table, run, i);
      total = hn::Add(total, value);
      hn::StoreU(lanes::Clamp(d, hn::Add(location, hn::Mul(scale, value)), placement.lowest,
                              placement.highest),
                 d, out + done + i);
    }
    if (hn::AllTrue(d, hn::Eq(total, total))) continue;
    no_gaps = false;
    for (size_t i = 0; i < count; ++i) {
      if (const Piece& piece = run.PieceOf(table, i); piece.IsGap()) out[done + i] = piece.terms[0];
    }
  }
  return no_gaps;
}

}  // namespace headwater::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core {

HWY_EXPORT(EvaluatePieceLanes);

bool EvaluatePieces(const Piece* table, std::span<const double> uniforms, Placement placement,
                    double* out) {
  return HWY_DYNAMIC_DISPATCH(EvaluatePieceLanes)(table, uniforms, placement, out);
}

}  // namespace headwater::core
#endif
