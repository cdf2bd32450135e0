// QuantileTable::Fit and Piece::At on packs, step for step and so bit for bit.
#include "core/laws/continuous/rescaled_table.h"

#include <algorithm>
#include <limits>

#include "core/math/pack_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/laws/continuous/rescaled_table_kernel.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/laws/continuous/piece_fit-inl.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE::packs {

constexpr size_t kSamples = std::tuple_size_v<PieceSamples>;

template <class T>
void Refit(Curve curve, std::span<const PieceSamples* const> samples,
           std::span<const Placement> placements, const double* uniforms, double* out) {
  constexpr size_t kPack = kWidth<T>;
  for (size_t done = 0; done < samples.size(); done += kPack) {
    const size_t count = std::min(kPack, samples.size() - done);
    alignas(64) double sampled[kSamples][kPack], scale[kPack], mass[kPack], edge[kPack],
        width[kPack];
    for (size_t lane = 0; lane < kPack; ++lane) {
      const size_t i = done + std::min(lane, count - 1);
      for (size_t j = 0; j < kSamples; ++j) sampled[j][lane] = (*samples[i])[j];
      scale[lane] = placements[i].scale;
      mass[lane] = Tail::Of(uniforms[i]).mass;
      edge[lane] = Piece::EdgeOf(mass[lane]);
      width[lane] = edge[lane] - Piece::EdgeAt(Piece::IndexOf(mass[lane]) - 1);
    }
    T values[kSamples];
    for (size_t j = 0; j < kSamples; ++j) {
      values[j] = Load<T>(scale) * Load<T>(sampled[j]);
      if (curve == Curve::kExp) values[j] = values[j] * Load<T>(sampled[j]);
    }
    Store(FitPieceAt(values, Load<T>(edge), Load<T>(width), Load<T>(mass), SmoothLaw::kTableError),
          scale);
    std::copy_n(scale, count, out + done);
  }
}

}  // namespace headwater::core::HWY_NAMESPACE::packs

namespace headwater::core::HWY_NAMESPACE {
void RefitLanes(Curve curve, std::span<const PieceSamples* const> samples,
                std::span<const Placement> placements, const double* uniforms, double* out) {
  packs::Refit<packs::Pack>(curve, samples, placements, uniforms, out);
}
}  // namespace headwater::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core {

HWY_EXPORT(RefitLanes);

void RefitPieces(Curve curve, std::span<const PieceSamples* const> samples,
                 std::span<const Placement> placements, const double* uniforms, double* out,
                 Path path) {
  if (path == Path::kVector && samples.size() > 2) {
    HWY_DYNAMIC_DISPATCH(RefitLanes)(curve, samples, placements, uniforms, out);
  } else {
    HWY_STATIC_DISPATCH(packs::Refit<double>)(curve, samples, placements, uniforms, out);
  }
}

}  // namespace headwater::core
#endif
