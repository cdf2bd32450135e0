// A value is that of one piece of its row's table. So each lane fits that piece to
// Gable::Quantile with no raised end.
#include "core/laws/continuous/triangular_kernel.h"

#include <algorithm>
#include <limits>

#include "core/laws/continuous/inversion/piece.h"
#include "core/math/pack_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/laws/continuous/triangular_kernel.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/laws/continuous/piece_fit-inl.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE::packs {

struct Triangles {
  HWY_INLINE Triangles(const Pack& from, const Pack& peak, const Pack& to)
      : low(from),
        half_range(0.5 * to - 0.5 * from),
        rising((0.5 * peak - 0.5 * from) / half_range),
        falling((0.5 * to - 0.5 * peak) / half_range),
        mean_height(0.5 * (rising + falling)) {}

  HWY_NOINLINE Pack Quantile(const Pack& mass) const {
    const Pack area = mass * mean_height;
    const Pack past_peak = area - 0.5 * rising;
    const PackMask before = past_peak <= 0;
    const Pack held = Select(before, area, past_peak);
    const Pack rise = 2 * (held / Select(before, rising, falling));
    const Pack root = Sqrt(Select(before, rise, 1 - rise));
    const Pack length = 2 * held / Select(before, root, 1 + root);
    return low + (2 * Select(before, length, rising + length)) * half_range;
  }

  Pack low, half_range, rising, falling, mean_height;
};

// At a mass of the lower tail, in the piece with this edge and width.
HWY_INLINE Pack TabledQuantile(const Triangles& laws, const Pack& mass, const Pack& edge,
                               const Pack& width) {
  Pack values[kNodes + kPieceChecks.size()];
  for (size_t j = 0; j < std::size(values); ++j) {
    const double share = j < kNodes ? kPieceNodes[j] : kPieceChecks[j - kNodes];
    values[j] = laws.Quantile(edge - share * width);
  }
  const Pack tabled = FitPieceAt(values, edge, width, mass, kTriangularError);
  const PackMask fits = mass > Piece::kRareMass && tabled < kUnbounded;
  return All(fits) ? tabled : Select(fits, tabled, laws.Quantile(mass));
}

void SolveTriangles(const double* lows, const double* modes, const double* highs,
                    std::span<const double> uniforms, double* out) {
  constexpr size_t kPack = kWidth<Pack>;
  for (size_t done = 0; done < uniforms.size(); done += kPack) {
    alignas(64) double lanes[6][kPack];
    for (size_t lane = 0; lane < kPack; ++lane) {
      const size_t i = std::min(done + lane, uniforms.size() - 1);
      const size_t index = std::max<size_t>(Piece::IndexOf(Tail::Of(uniforms[i]).mass), 1);
      lanes[0][lane] = lows[i];
      lanes[1][lane] = modes[i];
      lanes[2][lane] = highs[i];
      lanes[3][lane] = uniforms[i];
      lanes[4][lane] = Piece::EdgeAt(index);
      lanes[5][lane] = Piece::EdgeAt(index - 1);
    }
    const Pack low = Load<Pack>(lanes[0]);
    const Pack mode = Load<Pack>(lanes[1]);
    const Pack high = Load<Pack>(lanes[2]);
    const Pack u = Load<Pack>(lanes[3]);
    const Pack edge = Load<Pack>(lanes[4]);
    const PackMask upper = u > 0.5;
    const Triangles laws(Select(upper, -high, low), Select(upper, -mode, mode),
                         Select(upper, -low, high));
    const Pack x = TabledQuantile(laws, Min(u, 1 - u), edge, edge - Load<Pack>(lanes[5]));
    const PackMask ordinary = laws.mean_height * laws.half_range > 0 && Max(-low, high) < 1e300;
    Store(Select(ordinary, Min(Max(Select(upper, -x, x) + 0, low), high),
                 std::numeric_limits<double>::quiet_NaN()),
          lanes[0]);
    std::copy_n(lanes[0], std::min(kPack, uniforms.size() - done), out + done);
  }
}

}  // namespace headwater::core::HWY_NAMESPACE::packs

namespace headwater::core::HWY_NAMESPACE {
void TriangularLanes(const double* lows, const double* modes, const double* highs,
                     std::span<const double> uniforms, double* out) {
  packs::SolveTriangles(lows, modes, highs, uniforms, out);
}
}  // namespace headwater::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core {

HWY_EXPORT(TriangularLanes);

void TriangularQuantiles(const double* lows, const double* modes, const double* highs,
                         std::span<const double> uniforms, double* out) {
  HWY_DYNAMIC_DISPATCH(TriangularLanes)(lows, modes, highs, uniforms, out);
}

}  // namespace headwater::core
#endif
