// QuantileTable::Fit and Piece::At, step for step, with a piece of its own in each lane.

// Highway includes this file once for each target.
#if defined(HEADWATER_CORE_LAWS_CONTINUOUS_PIECE_FIT_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADWATER_CORE_LAWS_CONTINUOUS_PIECE_FIT_INL_H_
#undef HEADWATER_CORE_LAWS_CONTINUOUS_PIECE_FIT_INL_H_
#else
#define HEADWATER_CORE_LAWS_CONTINUOUS_PIECE_FIT_INL_H_
#endif

#include <limits>

#include "core/laws/continuous/inversion/piece.h"
#include "core/math/pack-inl.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE::packs {

inline constexpr size_t kNodes = kPieceNodes.size();

template <class T>
HWY_INLINE T PieceAt(const T* terms, const T& t) {
  const T square = t * t;
  const T fourth = square * square;
  return ((terms[0] + terms[4] * fourth) + (terms[1] + terms[5] * fourth) * t) +
         ((terms[2] + terms[6] * fourth) + (terms[3] + terms[7] * fourth) * t) * square;
}

// `values` are at the nodes and checks, and those at the nodes become the piece's terms. The
// result is NaN where the piece is a gap.
template <class T>
HWY_INLINE T FitPieceAt(T* values, const T& edge, const T& width, const T& mass, double tolerance) {
  constexpr size_t kLast = kNodes - 1;
  const T size = Max(Abs(values[0]), Abs(values[kLast]));
  const T rise = Abs(values[0] - values[kLast]);
  for (size_t order = 1; order <= kLast; ++order) {
    for (size_t j = kLast; j >= order; --j) {
      values[j] = (values[j] - values[j - 1]) / (kPieceNodes[j] - kPieceNodes[j - order]);
    }
  }
  for (size_t node = kLast - 1; node > 0; --node) {
    for (size_t j = node; j < kLast; ++j) values[j] = values[j] - kPieceNodes[node] * values[j + 1];
  }
  const T per_width = 1 / width;  // A power of two.
  T unit = 1;
  for (size_t j = 0; j < kNodes; ++j, unit = unit * per_width) values[j] = values[j] * unit;

  const T allowed = tolerance * size + 3e-16 * size + 3e-16 * rise * (edge * per_width);
  const auto fits = Abs(PieceAt(values, kPieceChecks[0] * width) - values[kNodes]) <= allowed &&
                    Abs(PieceAt(values, kPieceChecks[1] * width) - values[kNodes + 1]) <= allowed;
  return Select(fits, PieceAt(values, edge - mass), std::numeric_limits<double>::quiet_NaN());
}

}  // namespace headwater::core::HWY_NAMESPACE::packs
HWY_AFTER_NAMESPACE();

#endif
