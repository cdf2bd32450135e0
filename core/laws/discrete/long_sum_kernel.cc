// SettleBySum for the negative binomial rows whose means are small, side by side.
#include "core/laws/discrete/shortcut_kernel.h"

#include <algorithm>
#include <array>

#include "core/base/interrupt.h"
#include "core/laws/discrete/count_shortcuts.h"
#include "core/laws/row_law.h"
#include "core/math/pack_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/laws/discrete/long_sum_kernel.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/math/pack-inl.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE::packs {

// A mass gains 5 roundings at each step, which leaves the sum far within kSumDoubt.
constexpr int kMostSteps = 256;
constexpr double kMostMeanInLanes = 100;

HWY_INLINE Pack SumFailures(const Pack& successes, const Pack& p, Pack left) {
  const Pack q = 1 - p;
  Pack mass = Exp(successes * Log(p));
  Pack nearest = 1;
  Pack count = 0;
  for (int k = 0; k < kMostSteps && Any(left > 0);) {
    for (const int end = k + 4; k < end; ++k) {
      left = left - mass;
      count = Select(left > 0, count + 1, count);
      nearest = Min(nearest, Abs(left));
      mass = mass * ((successes + k) * (q * (1.0 / (k + 1))));
    }
    mass = Select(left > 0, mass, 0);  // Or it would go on into the subnormals, which are slow.
  }
  return Select(left < 0 && nearest > kSumDoubt, count, kUnsettled);
}

void SumRows(const double* successes, const double* chances, std::span<const double> uniforms,
             int64_t* out) {
  constexpr size_t kPack = kWidth<Pack>;
  std::array<uint32_t, Rows::kMostRows> rows;
  size_t taken = 0;
  for (size_t i = 0; i < uniforms.size(); ++i) {
    out[i] = kUnsettled;
    rows[taken] = static_cast<uint32_t>(i);
    taken += successes[i] * (1 - chances[i]) < kMostMeanInLanes * chances[i] ? 1 : 0;
  }
  for (size_t done = 0; done < taken; done += kPack) {
    const size_t count = std::min(kPack, taken - done);
    alignas(64) double lanes[3][kPack];
    for (size_t lane = 0; lane < kPack; ++lane) {
      const size_t i = rows[done + std::min(lane, count - 1)];
      lanes[0][lane] = successes[i];
      lanes[1][lane] = chances[i];
      lanes[2][lane] = uniforms[i];
    }
    Store(SumFailures(Load<Pack>(lanes[0]), Load<Pack>(lanes[1]), Load<Pack>(lanes[2])), lanes[0]);
    for (size_t lane = 0; lane < count; ++lane) {
      out[rows[done + lane]] = static_cast<int64_t>(lanes[0][lane]);
    }
  }
}

}  // namespace headwater::core::HWY_NAMESPACE::packs

namespace headwater::core::HWY_NAMESPACE {
void SumFailuresInLanes(const double* successes, const double* chances,
                        std::span<const double> uniforms, int64_t* out) {
  packs::SumRows(successes, chances, uniforms, out);
}
}  // namespace headwater::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core {

HWY_EXPORT(SumFailuresInLanes);

bool SettleNegativeBinomialRows(const double* successes, const double* chances,
                                std::span<const double> uniforms, int64_t* out) {
  HWY_DYNAMIC_DISPATCH(SumFailuresInLanes)(successes, chances, uniforms, out);
  bool settled = true;
  for (size_t i = 0; i < uniforms.size(); ++i) {
    PollEvery<32>(i);
    if (out[i] != kUnsettled) continue;
    out[i] = SettleNegativeBinomial(successes[i], chances[i], uniforms[i]);
    settled &= out[i] != kUnsettled;
  }
  return settled;
}

}  // namespace headwater::core
#endif
